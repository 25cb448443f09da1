import json
import multiprocessing
import pathlib
import sys
import time

import flowkit

gates, cores, paths = sys.argv[1], int(sys.argv[2]), sys.argv[3:]
strategy = flowkit.parse_gating_xml(gates)


def gate(path):
    results = strategy.gate_sample(flowkit.Sample(path), cache_events=True)
    strategy.clear_cache()
    return pathlib.Path(path).stem, {row.gate_name: int(row.count) for row in results.report.itertuples()}


start = time.perf_counter()
with multiprocessing.get_context("fork").Pool(cores) as pool:
    counts = dict(pool.map(gate, paths, chunksize=1))
print(json.dumps({"version": flowkit.__version__, "seconds": time.perf_counter() - start, "counts": counts}))
