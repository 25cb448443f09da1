import { randomNormal } from 'd3-random';
import { loadAll, loadReferences } from '../../core/jobs/load-references.ts';
import { joined } from '../../core/learn/points.ts';
import { seededRandom } from '../../core/math/random.ts';
import { dataPath } from '../support/data.ts';

export const cohortOf = (name) => loadReferences([dataPath('cohorts', name)], undefined, {}, () => {});
export const samplesOf = (name) =>
  loadAll(
    [dataPath('cohorts', name)],
    {},
    () => {},
    (sample) => sample,
  );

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
