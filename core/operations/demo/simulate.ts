import { bisectRight, cumsum } from 'd3-array';
import { randomNormal } from 'd3-random';
import type { Channel, Sample } from '../../cytometry/sample.ts';
import type { Labels } from '../../formats/tables/labels.ts';
import { sharedColumn } from '../../kernels/columns.ts';
import type { Random } from '../../math/random.ts';
import {
  CELL_TYPES,
  type CellType,
  type Condition,
  DEBRIS,
  type Level,
  RANGE,
  SPILLOVER,
  STAINS,
} from './panel.ts';

const DOUBLET_SHARE = 0.035;
const FORWARD_THRESHOLD = 5000;
const ELECTRONIC_NOISE = 35;
/** The signal of one photoelectron. Counting them is what spreads compensated values. */
const PHOTON = 5;
const TICKS_PER_EVENT = 0.1;

const channel = (name: string, label: string | null = null): Channel => ({
  name,
  label,
  range: RANGE,
  storage: 'float',
  gain: 1,
});
const CHANNELS = [
  channel('FSC-A'),
  channel('FSC-H'),
  channel('SSC-A'),
  ...STAINS.map(({ detector, marker }) => channel(detector, marker)),
  channel('Time'),
];

/** The light from one particle, before any detector sees it. */
interface Particle {
  area: number;
  height: number;
  side: number;
  dyes: number[];
}

/** The cell types as one patient has them, on one day's instrument. */
function patientsCells({ growth, staining }: Condition, factor: (spread: number) => number): CellType[] {
  const forward = factor(0.05);
  const side = factor(0.07);
  const stains = STAINS.map(() => factor(0.2));
  const scaled = ([median, spread]: Level, by: number): Level => [median * by, spread];
  return CELL_TYPES.map((type) => {
    const markers = STAINS.flatMap(({ marker }, stain) => {
      const level = type.markers[marker];
      const disease = type.name in growth ? (staining?.[marker] ?? 1) : 1;
      return level ? [[marker, scaled(level, stains[stain] * disease * factor(0.07))]] : [];
    });
    return {
      ...type,
      share: type.share * factor(0.25) * (growth[type.name] ?? 1),
      forward: scaled(type.forward, forward),
      side: scaled(type.side, side),
      markers: Object.fromEntries(markers),
    };
  });
}

/** Two cells in one pulse add their areas, but hardly raise its height. */
function stuckTogether(a: Particle, b: Particle): Particle {
  const height = Math.max(a.height, b.height) * 1.08;
  return {
    area: a.area + b.area,
    height,
    side: a.side + b.side,
    dyes: a.dyes.map((dye, stain) => dye + b.dyes[stain]),
  };
}

/** A tube of simulated blood as the instrument would store it, and what each event really was. */
export function simulateSample(
  name: string,
  condition: Condition,
  events: number,
  random: Random,
): { sample: Sample; labels: Labels } {
  const normal = randomNormal.source(random)();
  const factor = (spread: number): number => Math.exp(spread * normal());
  const types = patientsCells(condition, factor);
  const shares = cumsum(types.map(({ share }) => share));
  const drawType = (): number => bisectRight(shares, random() * shares.at(-1)!);

  function particleOf({ forward, side, markers, autofluorescence }: CellType): Particle {
    // A larger cell scatters more and carries more of everything.
    const size = normal();
    const level = ([median, spread]: Level): number =>
      median * Math.exp(spread * (0.4 * size + 0.92 * normal()));
    const area = Math.max(forward[0] * Math.exp(forward[1] * size), FORWARD_THRESHOLD * (1 + random()));
    const glow = level([autofluorescence, 0.35]);
    const dyes = STAINS.map(({ marker }) => glow + (markers[marker] ? level(markers[marker]) : 0));
    return { area, height: 0.82 * area * factor(0.03), side: level(side), dyes };
  }

  function measure({ area, height, side, dyes }: Particle): number[] {
    const detected = STAINS.map((_, detector) => {
      const light = dyes.reduce((sum, dye, stain) => sum + dye * SPILLOVER.matrix[stain][detector], 0);
      return light + Math.sqrt(PHOTON * light + ELECTRONIC_NOISE ** 2) * normal();
    });
    return [area, height, side, ...detected].map((value) => Math.min(RANGE - 1, value));
  }

  const columns = CHANNELS.map(() => sharedColumn(events, 'single'));
  const codes = new Uint16Array(events);
  const ungated = CELL_TYPES.indexOf(DEBRIS);
  for (let event = 0, time = 0; event < events; event++) {
    const type = drawType();
    const partner = random() < DOUBLET_SHARE ? drawType() : ungated;
    const isDoublet = type !== ungated && partner !== ungated;
    const particle = isDoublet
      ? stuckTogether(particleOf(types[type]), particleOf(types[partner]))
      : particleOf(types[type]);
    time -= TICKS_PER_EVENT * Math.log(1 - random());
    [...measure(particle), time].forEach((value, index) => (columns[index][event] = value));
    codes[event] = isDoublet ? ungated : type;
  }

  const keywords = new Map([
    ['$CYT', 'Sluice simulator'],
    ['$COM', 'Simulated data. No person or instrument was involved.'],
    ['$SRC', name],
    ['$FIL', `${name}.fcs`],
    ['$TIMESTEP', '0.01'],
  ]);
  return {
    sample: {
      name,
      events,
      channels: CHANNELS,
      columns,
      keywords,
      spillover: SPILLOVER,
      compensated: false,
      warnings: [],
    },
    labels: { names: CELL_TYPES.map((type) => type.name), codes },
  };
}
