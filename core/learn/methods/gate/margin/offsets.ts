// A method that learns with other weights than the true ones would inflate rare classes. Offsets undo that.
import { range, sum } from 'd3-array';

const PASSES = 2;

/** The threshold that misplaces the least weight. It stays at 0 unless another does better. */
export function bestThreshold(scores: Float64Array, signs: Int8Array, weights: Float64Array): number {
  const order = range(scores.length).sort((a, b) => scores[a] - scores[b]);
  // Errors are counted from those of a threshold under every score.
  let least = sum(order, (row) => (scores[row] < 0 ? signs[row] * weights[row] : 0));
  let [best, errors] = [0, 0];
  const rounding = 1e-9 * sum(weights);
  for (let place = 0; place + 1 < order.length; place++) {
    const row = order[place];
    const next = order[place + 1];
    errors += signs[row] * weights[row];
    if (errors < least - rounding && scores[row] < scores[next])
      [best, least] = [(scores[row] + scores[next]) / 2, errors];
  }
  return best;
}

/** What to add to each class's column of scores, so that the highest misplaces the least weight. */
export function bestOffsets(
  columns: readonly Float64Array[],
  labels: Uint16Array,
  weights: Float64Array,
): number[] {
  const offsets = columns.map(() => 0);
  for (let turn = 0; turn < PASSES * columns.length; turn++) {
    const own = turn % columns.length;
    const leads = new Float64Array(labels.length);
    const stakes = new Float64Array(labels.length);
    for (let row = 0; row < labels.length; row++) {
      let rival = own === 0 ? 1 : 0;
      for (let other = rival + 1; other < columns.length; other++)
        if (other !== own && columns[other][row] + offsets[other] > columns[rival][row] + offsets[rival])
          rival = other;
      leads[row] = columns[own][row] + offsets[own] - columns[rival][row] - offsets[rival];
      // A row of some third class is wrong either way.
      if (labels[row] === own || labels[row] === rival) stakes[row] = weights[row];
    }
    offsets[own] -= bestThreshold(
      leads,
      Int8Array.from(labels, (label) => (label === own ? 1 : -1)),
      stakes,
    );
  }
  return offsets;
}
