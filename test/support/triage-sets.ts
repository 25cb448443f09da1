// Simulated problems from the papers behind triage, and simulated cohorts.
import { range } from 'd3-array';
import { randomNormal } from 'd3-random';
import { gatedBy } from '../../core/gating/models/scorer.ts';
import { seededRandom } from '../../core/math/random.ts';
import { demoGates } from '../../core/operations/demo/gates.ts';
import { simulateSample } from '../../core/operations/demo/simulate.ts';

/** The means of Setting 1 of Wang, Wang, Li and Tong, from the most severe class. */
export const SETTING_ONE = [
  [0, -1],
  [-1, 1],
  [1, 0],
];

/** Classes of unit variance around `means`, whose rows are already features. */
export function gaussianSet(means, sizes, seed) {
  const normal = randomNormal.source(seededRandom(seed, 99))();
  const labels = sizes.flatMap((size, label) => range(size).fill(label));
  const rows = labels.map((label) => means[label].map((centre) => centre + normal()));
  return { rows, labels, classes: means.length, featuresFrom: () => (row) => row, seed };
}

export const fitted = (method, set, parameters = {}) => method.fit(set, method.parameters.parse(parameters));

/** Tubes of simulated blood, `size` of each condition, as members with and without the demo's gates. */
export function simulatedCohort(conditions, size, events, seed) {
  const own = conditions.flatMap((condition) => range(size).map(() => condition));
  const samples = own.map(
    (condition, index) => simulateSample(`s${index}`, condition, events, seededRandom(seed, index)).sample,
  );
  return {
    samples,
    known: own.map(({ name }) => name),
    gated: samples.map((sample) => ({ name: sample.name, read: () => gatedBy(sample, demoGates()) })),
    ungated: samples.map((sample) => ({ name: sample.name, read: () => ({ sample }) })),
  };
}
