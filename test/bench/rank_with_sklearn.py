"""Scores one sample with the peers. The files hold columns of doubles, and the last column of the first is the label."""
import json
import sys

import numpy
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, OneClassSVM

question, features = sys.argv[1], int(sys.argv[2])
known = numpy.fromfile(sys.argv[3]).reshape(features + 1, -1).T
known = known[numpy.random.default_rng(1).permutation(len(known))]
scaler = StandardScaler().fit(known[:, :-1])
points, labels = scaler.transform(known[:, :-1]), known[:, -1]
asked = scaler.transform(numpy.fromfile(sys.argv[4]).reshape(features, -1).T)
if question == "like":
    scores = [SVC(class_weight="balanced").fit(points[:20000], labels[:20000]).decision_function(asked)]
else:
    scores = [
        -OneClassSVM(nu=0.1).fit(points[:5000]).decision_function(asked),
        NearestNeighbors(n_neighbors=10).fit(points[:40000]).kneighbors(asked)[0].mean(axis=1),
    ]
numpy.concatenate(scores).tofile(sys.argv[4])
print(json.dumps({}))
