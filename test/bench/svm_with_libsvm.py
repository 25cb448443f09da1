import json
import sys
import time

import numpy
import sklearn
from sklearn.svm import SVC

path, features, C, gamma, cache = sys.argv[1], int(sys.argv[2]), *map(float, sys.argv[3:6])
*columns, y = numpy.fromfile(path).reshape(features + 1, -1)
points = numpy.column_stack(columns)

start, busy = time.perf_counter(), time.process_time()
model = SVC(C=C, gamma=gamma, cache_size=cache, tol=1e-3).fit(points, y)
seconds, busy = time.perf_counter() - start, time.process_time() - busy

beta = model.dual_coef_[0]
sums = model.decision_function(model.support_vectors_) - model.intercept_[0]
result = {"objective": beta @ sums / 2 - abs(beta).sum(), "bias": model.intercept_[0], "support": len(beta)}
print(json.dumps({"version": sklearn.__version__, "seconds": seconds, "busy": busy, **result}))
