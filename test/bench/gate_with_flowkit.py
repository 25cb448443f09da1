import json
import resource
import sys
import time

import flowkit

start = time.perf_counter()
results = flowkit.parse_gating_xml(sys.argv[2]).gate_sample(flowkit.Sample(sys.argv[1]), cache_events=True)
counts = {row.gate_name: int(row.count) for row in results.report.itertuples()}
seconds = time.perf_counter() - start
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps({"version": flowkit.__version__, "seconds": seconds, "peak": peak, "counts": counts}))
