"""Learns from points.bin and labels.bin in a folder, and labels its wanted.bin. Points are rows of singles."""
import json
import sys
import time
from pathlib import Path

import numpy as np
import sklearn
from sklearn.ensemble import RandomForestClassifier

folder, features = Path(sys.argv[1]), int(sys.argv[2])
points, wanted = (np.fromfile(folder / name, np.float32).reshape(-1, features) for name in ("points.bin", "wanted.bin"))
labels = np.fromfile(folder / "labels.bin", np.uint16)
drawn = np.random.default_rng(1).permutation(len(labels))[:40_000]
forest = RandomForestClassifier(random_state=1, n_jobs=-1).fit(points[drawn], labels[drawn])
start = time.perf_counter()
given = forest.predict(wanted)
seconds = time.perf_counter() - start
given.astype(np.uint16).tofile(folder / "given.bin")
print(json.dumps({"version": sklearn.__version__, "seconds": seconds}))
