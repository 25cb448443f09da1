import json
import sys
import time

import numpy
import scipy
from scipy.spatial import cKDTree

first, second = numpy.fromfile(sys.argv[1]).reshape(2, int(sys.argv[2]), -1).transpose(0, 2, 1).copy()
start = time.perf_counter()
for recipients, donors in [(first, second), (second, first)]:
    cKDTree(donors).query(recipients, workers=-1)
print(json.dumps({"version": scipy.__version__, "seconds": time.perf_counter() - start}))
