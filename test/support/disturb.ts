// Simulated runs, and disturbances planted in any sample that has a Time channel in order.
import { range } from 'd3-array';
import { randomNormal } from 'd3-random';
import { channelsInRole } from '../../core/cytometry/channel-role.ts';
import { keptEvents } from '../../core/gating/acquisition/assess.ts';
import { has } from '../../core/kernels/bitset.ts';
import { seededRandom } from '../../core/math/random.ts';
import { sampleOf } from './samples.ts';

/** A simulated steady run of 1,000 events a second, in ticks of 10 ms. A third of its cells are bright in each marker. */
export function steadyRun(events, markers = 3, seed = 1) {
  const random = seededRandom(seed);
  const normal = randomNormal.source(random)();
  const column = (draw) => new Float32Array(events).map(draw);
  let now = 0;
  const values = {
    'FSC-A': column(() => 60_000 * Math.exp(0.3 * normal())),
    'SSC-A': column(() => 30_000 * Math.exp(0.5 * normal())),
    ...Object.fromEntries(
      range(1, markers + 1).map((k) => [
        `FL${k}-A`,
        column(() => 40 * normal() + (random() < 1 / 3 ? 5000 : 100) * Math.exp(0.4 * normal())),
      ]),
    ),
    Time: column(() => (now -= 0.1 * Math.log(1 - random()))),
  };
  const channels = Object.fromEntries(Object.keys(values).map((name) => [name, { range: 2 ** 18 }]));
  const keywords = new Map([['$TIMESTEP', '0.01']]);
  return { ...sampleOf(values, { channels, keywords }), columns: Object.values(values) };
}

/**
 * Disturbs the share `length` of the events, from the share `at` on. They arrive at `rate` times their rate, and their
 * `channels` are times `gain`, which a `gradual` change reaches only at its end. `spread` scatters each event's gain.
 */
export function disturbed(
  sample,
  { at, length, rate = 1, channels = [], gain = 1, gradual = false, spread = 0 },
) {
  const [from, to] = [at, at + length].map((share) =>
    Math.min(sample.events, Math.round(share * sample.events)),
  );
  const normal = randomNormal.source(seededRandom(from))();
  const gains = range(to - from).map(
    (k) => gain ** (gradual ? (k + 1) / (to - from) : 1) * Math.exp(spread * normal()),
  );
  const columns = sample.columns.map((column, index) => {
    const { name, range: top } = sample.channels[index];
    if (name === 'Time') {
      const added = (time) => (Math.min(time, column[to - 1]) - column[from]) * (1 / rate - 1);
      return column.map((time, event) => (event < from ? time : time + added(time)));
    }
    if (!channels.includes(name)) return column;
    const changed = column.slice();
    const limit = column.reduce((most, value) => Math.max(most, value), top);
    gains.forEach((factor, k) => (changed[from + k] = Math.min(limit, factor * column[from + k])));
    return changed;
  });
  const times = columns[sample.channels.findIndex(({ name }) => name === 'Time')];
  return {
    sample: { ...sample, columns },
    from,
    to,
    stretches: [{ from: times[from], to: times[to] ?? Infinity }],
  };
}

/** The detectors of data/experiment that have a dye. */
export const STAINED = [
  'Alexa Fluor 488-A',
  'PE-A',
  '7-AAD-A',
  'Alexa Fluor 647-A',
  'Alexa Fluor 700-A',
  'APC-Cy7-A',
];

const SIZES = ['small', 'medium', 'large'];

/** Each kind at three sizes. `one` is a scatter channel or a marker, in turn, and `several` are three markers. */
const KINDS = {
  clog: (size) => ({ rate: [0.45, 0.25, 0.1][size], length: [0.1, 0.05, 0.02][size] }),
  'clog with loss of signal': (size, { all }) => ({
    rate: [0.7, 0.4, 0.2][size],
    gain: [0.7, 0.5, 0.3][size],
    channels: all,
    length: [0.2, 0.08, 0.03][size],
  }),
  burst: (size) => ({ rate: [2.2, 3, 6][size], length: [0.15, 0.08, 0.03][size] }),
  bubble: (size, { all }) => ({
    rate: 0.5,
    gain: 0.2,
    spread: 1,
    channels: all,
    length: [0.005, 0.01, 0.03][size],
  }),
  'step in one channel': (size, { one }) => ({
    gain: [1.5, 0.5, 3][size],
    channels: [one],
    length: [0.4, 0.2, 0.1][size],
  }),
  'step in several': (size, { several }) => ({
    gain: [0.7, 2, 0.3][size],
    channels: several,
    length: [0.3, 0.4, 0.1][size],
  }),
  'drift in one channel': (size, { one }) => ({
    gain: [2, 0.33, 5][size],
    channels: [one],
    gradual: true,
    length: [0.4, 0.3, 0.2][size],
  }),
  'drift in all': (size, { all }) => ({
    gain: [0.67, 2, 0.3][size],
    channels: all,
    gradual: true,
    length: [0.3, 0.4, 0.2][size],
  }),
};

/** 24 plans: every kind and size, at the start, at the end or between. Another `turn` gives other places and channels. */
export function plansFor(sample, turn, markers = channelsInRole(sample.channels, 'marker')) {
  const random = seededRandom(turn, 1);
  const all = sample.channels.map(({ name }) => name).filter((name) => /-[AH]$/.test(name));
  const singles = ['FSC-A', 'SSC-A', ...markers];
  return Object.entries(KINDS).flatMap(([kind, planOf], place) =>
    SIZES.map((size, k) => {
      const first = Math.floor(random() * markers.length);
      const several = range(3).map((step) => markers[(first + step) % markers.length]);
      const plan = planOf(k, { all, several, one: singles[Math.floor(random() * singles.length)] });
      const share = [0, random(), random(), 1][(turn + place + k) % 4];
      return { kind, size, at: share * (1 - plan.length), ...plan };
    }),
  );
}

/** The shares that were flagged of the disturbed events, and of the others. */
export function flaggedShares({ sample, from, to }, quality) {
  const kept = keptEvents(sample, quality);
  let found = 0;
  for (let event = from; event < to; event++) found += Number(!has(kept, event));
  return { found: found / (to - from), beside: (quality.flagged - found) / (sample.events - (to - from)) };
}
