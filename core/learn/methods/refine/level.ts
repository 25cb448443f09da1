// A lesson's rows are no even sample: a small class has more than its share, and pushes its boundary outwards.
import { clamp } from '../../../math/vector.ts';
import type { Surface } from '../../method.ts';
import { scoresOn } from '../../solvers/margin/surface.ts';
import { UNKNOWN } from './implied.ts';
import type { Lesson } from './lesson.ts';

/** A point on its margin leads by 2, and keeps its class. */
const MOST_SHIFT = 1.5;

/** Shifts the scores so that each class gains as many implied points of the sample as it loses. */
export function levelled(surface: Surface, { points, labels }: Lesson['sample']): Surface {
  const scores = scoresOn(surface, points);
  const weights = surface.weights.map((row, label) => {
    // The last class gets what the others leave.
    if (label === scores.length - 1) return row;
    const own = scores[label];
    const others = scores.toSpliced(label, 1);
    const leads = new Float64Array(labels.length);
    let [known, implied] = [0, 0];
    for (let point = 0; point < labels.length; point++) {
      if (labels[point] === UNKNOWN) continue;
      let rival = -Infinity;
      for (const other of others) rival = Math.max(rival, other[point]);
      leads[known++] = own[point] - rival;
      if (labels[point] === label) implied++;
    }
    if (implied === 0 || implied === known) return row;
    const sorted = leads.subarray(0, known).sort();
    const lastOut = sorted[known - implied - 1];
    const firstIn = sorted[known - implied];
    const shift = lastOut < 0 && firstIn > 0 ? 0 : clamp(-(lastOut + firstIn) / 2, -MOST_SHIFT, MOST_SHIFT);
    for (let point = 0; point < own.length; point++) own[point] += shift;
    return row.with(0, row[0] + shift);
  });
  return { ...surface, weights };
}
