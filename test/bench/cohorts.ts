import { randomNormal } from 'd3-random';
import { joined } from '../../core/learn/points.ts';
import { seededRandom } from '../../core/math/random.ts';
import { labelledIn, samplesIn } from '../support/cohorts.ts';
import { dataPath } from '../support/data.ts';

export const cohortOf = (name) => labelledIn([dataPath('cohorts', name)]);
export const samplesOf = (name) => samplesIn([dataPath('cohorts', name)]);

/** Real events drawn again and again, each moved by a hundredth of the HIPC scale or so. */
export function multiplied(samples, events) {
  const pool = joined(samples.map(({ columns }) => columns.map((column) => Float64Array.from(column))));
  const random = seededRandom(1);
  const jitter = randomNormal.source(random)(0, 40);
  const picks = Uint32Array.from({ length: events }, () => random() * pool[0].length);
  return {
    ...samples[0],
    events,
    columns: pool.map((column) => Float32Array.from(picks, (pick) => column[pick] + jitter())),
  };
}
