import json
import os
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy

random = numpy.random.default_rng(1).random


def row(count, features):
    points, out = numpy.asfortranarray(random((count, features))), numpy.empty(count)
    norms = -(points**2).sum(axis=1) / features

    def work():
        numpy.dot(points, points[0] * (2 / features), out=out)
        numpy.add(out, norms, out=out)
        numpy.add(out, norms[0], out=out)
        numpy.exp(out, out=out)

    return work


def scores(count, features, centres):
    # The norms ride along as two more columns, and blocks stay in the cache.
    points, others = random((count, features)), random((centres, features))
    left = numpy.c_[2 * points, -(points**2).sum(axis=1), -numpy.ones(count)] / features
    right = numpy.c_[others, numpy.ones(centres), (others**2).sum(axis=1)].T.copy()
    weights, block = random(centres), numpy.empty((64, centres))

    def work():
        for first in range(0, count, len(block)):
            numpy.dot(left[first : first + len(block)], right, out=block)
            numpy.exp(block, out=block) @ weights

    return work


def singles(outputs, inputs, width):
    return [random(shape, numpy.float32) for shape in [(outputs, width), (outputs, inputs), (inputs, width)]]


def layer(*shape):
    left, weights, right = singles(*shape)
    return lambda: numpy.dot(weights, right, out=left)


def gradient(*shape):
    left, weights, right = singles(*shape)
    return lambda: numpy.add(weights, numpy.dot(left, right.T), out=weights)


runs, repeats = map(int, sys.argv[1:3])
work = {"row": row, "scores": scores, "layer": layer, "gradient": gradient}[sys.argv[3]](*map(int, sys.argv[4:]))
costs = []
for _ in range(runs):
    wall, processor = time.perf_counter(), time.process_time()
    for _ in range(repeats):
        work()
    costs.append([time.perf_counter() - wall, time.process_time() - processor])
print(json.dumps({"least": dict(zip(["wall", "processor"], numpy.min(costs, axis=0) / repeats))}))
