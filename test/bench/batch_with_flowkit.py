import json
import multiprocessing
import pathlib
import sys
import time

import flowkit

gates, cores, paths = sys.argv[1], int(sys.argv[2]), sys.argv[3:]
strategy = flowkit.parse_gating_xml(gates)


def gate(path):
    start = time.process_time()
    results = strategy.gate_sample(flowkit.Sample(path), cache_events=True)
    strategy.clear_cache()
    counts = {row.gate_name: int(row.count) for row in results.report.itertuples()}
    return pathlib.Path(path).stem, counts, time.process_time() - start


start = time.perf_counter()
with multiprocessing.get_context("fork").Pool(cores) as pool:
    names, counts, costs = zip(*pool.map(gate, paths, chunksize=1))
seconds = time.perf_counter() - start
print(json.dumps({"version": flowkit.__version__, "seconds": seconds, "processor": sum(costs), "counts": dict(zip(names, counts))}))
