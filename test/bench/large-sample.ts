import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'd3-array';
import { randomNormal } from 'd3-random';
import { encodeFcs } from '../../core/formats/fcs/write.ts';
import { formatGatingML } from '../../core/formats/gating-ml/write.ts';
import { writeWhole } from '../../core/formats/write-file.ts';
import { seededRandom } from '../../core/math/random.ts';
import { sampleOf } from '../support/samples.ts';
import { WORK } from './peers.ts';

const EVENTS = 1_000_000;
const NAMES = range(20).map((index) => `FL${index + 1}-A`);

/** Every dye reaches every detector, which is the most work that a matrix can be. */
export const fullMatrix = (size: number): number[][] =>
  range(size).map((dye) =>
    range(size).map((detector) => (dye === detector ? 1 : 0.1 / (dye - detector) ** 2)),
  );
const MATRIX = fullMatrix(NAMES.length);

function simulate() {
  const random = seededRandom(1);
  const normal = randomNormal.source(random)();
  const columns = NAMES.map(() => new Float32Array(EVENTS));
  for (let event = 0; event < EVENTS; event++) {
    const dyes = NAMES.map(() => (random() < 0.85 ? 6000 * Math.exp(0.6 * normal()) : 0));
    columns.forEach(
      (column, detector) =>
        (column[event] = dyes.reduce((sum, dye, row) => sum + dye * MATRIX[row][detector], 80 * normal())),
    );
  }
  const channels = Object.fromEntries(NAMES.map((name) => [name, { range: 262144 }]));
  const spillover = { fluorochromes: NAMES, detectors: NAMES, matrix: MATRIX };
  return sampleOf(Object.fromEntries(NAMES.map((name, index) => [name, columns[index]])), {
    channels,
    spillover,
  });
}

/** Twenty gates, four deep, that use all twenty channels. */
export function largeTree() {
  const scale = { kind: 'logicle', T: 262144, W: 0.5, M: 4.5, A: 0 };
  const shapes = [
    {
      kind: 'polygon',
      vertices: [
        [0.4, 0.45],
        [0.6, 0.38],
        [0.85, 0.5],
        [0.9, 0.7],
        [0.7, 0.9],
        [0.45, 0.8],
      ],
    },
    {
      kind: 'rectangle',
      sides: [
        [0.4, 0.9],
        [0.05, 0.75],
      ],
    },
    {
      kind: 'ellipsoid',
      mean: [0.63, 0.63],
      covariance: [
        [0.02, 0.005],
        [0.005, 0.02],
      ],
      distanceSquare: 1,
    },
  ];
  const gates = range(20).map((index) => {
    const dimensions = [2 * index, 2 * index + 1].map((channel) => ({
      source: NAMES[channel % 20],
      compensation: 'FCS',
      scale,
    }));
    return {
      id: `G${index}`,
      name: `G${index}`,
      parent: index === 0 ? null : `G${Math.floor((index - 1) / 3)}`,
      shape: { ...shapes[index % 3], dimensions },
    };
  });
  return { gates, matrices: {} };
}

/** The paths of a simulated sample of 1 million events by 20 channels, and of its gates. */
export function largeSample() {
  const [fcs, gates] = [join(WORK, 'million.fcs'), join(WORK, 'million.xml')];
  if (!existsSync(fcs)) writeWhole(fcs, encodeFcs(simulate()));
  writeWhole(gates, formatGatingML(largeTree()));
  return { fcs, gates };
}
