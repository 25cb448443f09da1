import json
import sys
import time

import numpy
import sklearn
from sklearn.svm import OneClassSVM

centres_path, events_path, features, gamma = sys.argv[1], sys.argv[2], int(sys.argv[3]), float(sys.argv[4])
centres, events = (numpy.fromfile(path).reshape(features, -1).T.copy() for path in (centres_path, events_path))

# With nu this near 1, every centre is a support vector.
model = OneClassSVM(gamma=gamma, nu=1 - 0.5 / len(centres)).fit(centres)

start, busy = time.perf_counter(), time.process_time()
model.decision_function(events)
seconds, busy = time.perf_counter() - start, time.process_time() - busy
print(json.dumps({"version": sklearn.__version__, "seconds": seconds, "busy": busy, "support": len(model.support_)}))
