import { max, rollup, sum } from 'd3-array';

/** FlowCAP's F-measure: each true population's best F1 with any cluster, weighted by its size. Null is ungated. */
export function fMeasure(truth, clusters) {
  const events = [...truth.keys()].filter((event) => truth[event] !== null);
  const count = (own) => own.length;
  const sizes = rollup(events, count, (event) => clusters[event]);
  const shared = rollup(
    events,
    count,
    (event) => truth[event],
    (event) => clusters[event],
  );
  const scores = [...shared.values()].map((parts) => {
    const size = sum(parts.values());
    return size * max(parts, ([cluster, both]) => (2 * both) / (size + sizes.get(cluster)));
  });
  return sum(scores) / events.length;
}
