import { randomNormal } from 'd3-random';
import { seededRandom } from '../../../../core/math/random.ts';
import { sampleOf } from '../../../support/samples.ts';

export const DETECTORS = ['FITC-A', 'PE-A', 'PE-Cy7-A', 'APC-A', 'BV421-A'];
export const TRUTH = [
  [1, 0.25, 0.01, 0, 0],
  [0.02, 1, 0.08, 0.003, 0],
  [0.004, 0.05, 1, 0.01, 0],
  [0, 0.001, 0.15, 1, 0],
  [0, 0, 0, 0, 1],
];
const TOP = 262_143;
const GLOW = [1, 0.8, 0.2, 0.1, 1.5];

/** Each kind of particle has its share of the tube, its scatter and the spread of that, and its autofluorescence. */
export const BEADS = [{ share: 1, scatter: [30_000, 60_000], cv: 0.03, glow: 300 }];
export const CELLS = [
  { share: 0.15, scatter: [12_000, 5000], cv: 0.4, glow: 15 },
  { share: 0.65, scatter: [60_000, 18_000], cv: 0.15, glow: 60 },
  { share: 0.2, scatter: [120_000, 70_000], cv: 0.15, glow: 900 },
];

/** A simulated control. `dye` is a row of spillover, and `stains` gives the stained part of each kind of particle. */
export function simulated(
  dye,
  {
    name = 'tube',
    kinds = CELLS,
    stains = [0.4, 0.4, 0.4],
    brightness = 30_000,
    width = 0.3,
    events = 6000,
    seed = 1,
  } = {},
) {
  const random = seededRandom(seed);
  const normal = randomNormal.source(random)();
  const around = (centre, cv) => centre * Math.exp(cv * normal());
  const rows = kinds.flatMap(({ share, scatter, cv, glow }, kind) =>
    Array.from({ length: Math.round(share * events) }, () => {
      const amount = dye && random() < stains[kind] ? around(brightness, width) : 0;
      const own = around(glow, cv);
      const light = GLOW.map((part, detector) => part * own + amount * (dye?.[detector] ?? 0));
      const signals = light.map((mean) => mean + Math.sqrt(900 + 2 * mean) * normal());
      return [...scatter.map((centre) => around(centre, cv)), ...signals].map((value) =>
        Math.min(TOP, value),
      );
    }),
  );
  const names = ['FSC-A', 'SSC-A', ...DETECTORS];
  return sampleOf(
    Object.fromEntries(names.map((channel, column) => [channel, rows.map((row) => row[column])])),
    {
      name,
      channels: Object.fromEntries(names.map((channel) => [channel, { range: TOP + 1 }])),
    },
  );
}

/** Simulated controls for the first four detectors. */
export const stainedSet = (options) =>
  TRUTH.slice(0, 4).map((dye, index) => ({
    sample: simulated(dye, { name: `tube ${index}`, seed: index + 10, ...options }),
    detector: DETECTORS[index],
  }));

export const blank = (options) => ({ sample: simulated(null, { seed: 99, ...options }), detector: null });
