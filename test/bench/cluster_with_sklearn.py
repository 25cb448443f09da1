import json
import sys
import time

import numpy
import sklearn
from sklearn.mixture import GaussianMixture

points = numpy.fromfile(sys.argv[1]).reshape(int(sys.argv[2]), -1).T.copy()
start, used = time.perf_counter(), time.process_time()
model = GaussianMixture(10, random_state=1)
model.fit_predict(points)
seconds, processor = time.perf_counter() - start, time.process_time() - used
print(json.dumps({"version": sklearn.__version__, "seconds": seconds, "processor": processor, "likelihood": model.score(points), "steps": model.n_iter_}))
