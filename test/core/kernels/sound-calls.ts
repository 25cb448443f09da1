// For each export of the addon, arguments that it takes.
import { WIDTH } from '../../../core/kernels/low-rank.ts';

const EVENTS = 40;
const doubles = (length = EVENTS): Float64Array =>
  new Float64Array(length).map((_, index) => Math.sin(index));
const singles = (length = EVENTS): Float32Array => Float32Array.from(doubles(length));
const columns = (): Float64Array[] => [doubles(), doubles().toReversed()];
const mask = (): Uint32Array => Uint32Array.of(0xffffffff, 0xff);
const freedom = (): Uint8Array => new Uint8Array(EVENTS).fill(3);
const labels = (): Uint16Array => new Uint16Array(EVENTS);
const axis = (): object => ({ values: doubles(), min: -1, max: 1, bins: 4 });
const grouped = (): object => ({ columns: columns(), groups: labels() });
const matrix = (): number[][] => [
  [1, 0.5],
  [0.5, 1],
];
const mixture = (more: object = {}): object[] => [
  {
    columns: columns(),
    ends: Uint32Array.of(20, 30, 40),
    sides: Int8Array.of(0, 0, -1, 0, 1, 1),
    lower: [-5, -5],
    upper: [5, 5],
    ...more,
  },
  { logWeights: doubles(2), means: doubles(4), covariances: Float64Array.from([matrix(), matrix()].flat(2)) },
];

export const SOUND_CALLS: Record<string, () => unknown[]> = {
  simdLevel: () => [],
  threadCount: () => [],
  setThreads: () => [2],
  decode: () => [
    new Uint8Array(6 * EVENTS).fill(200),
    [
      { column: singles(), float: true, bytePlaces: [0, 1, 2, 3], keptBits: 32 },
      { column: doubles(), float: false, bytePlaces: [1, 0], keptBits: 10 },
    ],
    0,
  ],
  combine: () => [
    doubles(),
    [
      ...Array.from({ length: 4 }, () => ({ column: singles(), weight: 1, gain: 1 })),
      { column: doubles(), weight: 2, amplifier: { decades: 4, offset: 1, range: 1024 } },
    ],
    0,
    0,
  ],
  scaleLinear: () => [doubles(), 1, 0],
  scaleLog: () => [doubles(), 1, 4],
  scaleCurve: () => [
    doubles(),
    { origin: 0, unit: 1, coefficients: doubles(16), tailOffset: 0, tailSlope: 1 },
  ],
  clamp: () => [doubles(), 0, 1],
  keepInRectangle: () => [mask(), columns(), [0, 0], [1, 1]],
  keepInPolygon: () => [mask(), columns(), [[0, 0], ...matrix()]],
  keepInEllipsoid: () => [mask(), columns(), [0, 0], matrix(), 1],
  bin: () => [new Uint32Array(16), mask(), axis(), axis()],
  summarise: () => [doubles(), mask(), [0, 0.5, 1]],
  weighRows: () => [singles(5 * WIDTH), singles(10), singles(2 * WIDTH)],
  addRowProducts: () => [singles(10), singles(5 * WIDTH), singles(2 * WIDTH)],
  decayRows: () => [singles(WIDTH)],
  softmaxRows: () => [singles(2 * WIDTH), singles(WIDTH)],
  keepWherePositive: () => [singles(), singles(), singles()],
  expectMixture: () => [doubles(14), ...mixture({ weights: doubles().fill(1) }), true],
  assignMixture: () => [labels(), labels(), singles(), singles(), ...mixture()],
  drawMixture: () => [labels(), singles(), ...mixture()],
  truncatedMoments: () => [matrix(), [0, 0], [1, 1], true],
  nearest: () => [new Uint32Array(2 * EVENTS), singles(2 * EVENTS), grouped(), grouped(), 2, 1],
  svmRow: () => [doubles(), doubles(128), 2, 3, 1],
  svmSums: () => [
    doubles(2 * EVENTS),
    columns(),
    0,
    {
      centres: doubles(4),
      starts: Uint32Array.of(0, 1, 3),
      targets: Uint32Array.of(0, 0, 1),
      weights: doubles(3),
      constants: doubles(2),
    },
    1,
  ],
  svmHighest: () => [doubles(), freedom(), 0, EVENTS],
  svmLowest: () => [doubles(), freedom(), 0, EVENTS],
  svmPartner: () => [doubles(), freedom(), doubles(), doubles(), 1, 0, EVENTS],
  svmStep: () => [doubles(), doubles(), doubles(), 1],
};
