import { readdirSync } from 'node:fs';
import { mean, pairs, range, shuffler, sum } from 'd3-array';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../core/errors.ts';
import { readSample } from '../../../core/formats/load-sample.ts';
import { assessQuality, keptEvents } from '../../../core/gating/acquisition/assess.ts';
import { size } from '../../../core/kernels/bitset.ts';
import { gather } from '../../../core/kernels/columns.ts';
import { chooseAmong, QUALITY_METHODS } from '../../../core/learn/registry.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { dataPath, lacks } from '../../support/data.ts';
import { disturbed, flaggedShares, plansFor, STAINED, steadyRun } from '../../support/disturb.ts';
import { flagsOf, sampleOf } from '../../support/samples.ts';

const EVENTS = 12_000;
const steady = steadyRun(EVENTS);
const step = disturbed(steady, { at: 0.5, length: 0.2, channels: ['FSC-A'], gain: 1.5 });

/** With each value of one channel changed. */
const changed = (sample, name, change, description = {}) => ({
  ...sample,
  channels: sample.channels.map((channel) =>
    channel.name === name ? { ...channel, ...description } : channel,
  ),
  columns: sample.columns.map((column, k) =>
    sample.channels[k].name === name ? column.map(change) : column,
  ),
});
const shuffled = (sample) => {
  const order = shuffler(seededRandom(1))(range(sample.events));
  return { ...sample, columns: sample.columns.map((column) => gather(column, order)) };
};
const withoutTime = (sample) => ({
  ...sample,
  channels: sample.channels.slice(0, -1),
  columns: sample.columns.slice(0, -1),
});

/** It checks what must hold of every result. */
function assessed(sample, ...rest) {
  const quality = assessQuality(sample, ...rest);
  const { edges, rates, traces, suspects, flagged } = quality;
  expect(pairs(edges).every(([from, to]) => from < to)).toBe(true);
  expect(traces.every(({ levels }) => levels.length === edges.length - 1)).toBe(true);
  if (rates)
    expect(sum(rates, (rate, bin) => rate * (edges[bin + 1] - edges[bin]))).toBeCloseTo(sample.events, 5);
  expect(pairs(suspects).every(([first, second]) => first.to <= second.from)).toBe(true);
  expect(size(keptEvents(sample, quality))).toBe(sample.events - flagged);
  return { ...quality, note: quality.notes.join(' ') };
}

function expectFound(planted, quality) {
  const { found, beside } = flaggedShares(planted, quality);
  expect(found).toBeGreaterThan(0.85);
  expect(beside).toBeLessThan(0.05);
}

describe('a simulated run', () => {
  it('has no suspects and no notes when it is steady, and is left as it was', () => {
    const sample = steadyRun(EVENTS);
    const quality = assessed(sample);
    expect(quality).toMatchObject({ time: 'Time', secondsPerUnit: 0.01, suspects: [], notes: [] });
    expect(mean(quality.rates)).toBeCloseTo(10, 0);
    expect(
      sample.columns.every((column, k) => column.every((value, event) => value === steady.columns[k][event])),
    ).toBe(true);
  });

  it.each([
    ['clog', [], { at: 0.3, length: 0.1, rate: 0.3 }],
    ['burst', [], { at: 0, length: 0.4, rate: 3 }],
    ['clog', ['SSC-A'], { at: 0.6, length: 0.4, rate: 0.4, channels: ['SSC-A'], gain: 0.5 }],
    ['shift', ['FSC-A', 'SSC-A'], { at: 0, length: 0.4, channels: ['SSC-A', 'FSC-A'], gain: 1.3 }],
    ['drift', ['FL2-A'], { at: 0.6, length: 0.4, channels: ['FL2-A'], gain: 4, gradual: true }],
  ])('names a %s in %j', (cause, channels, plan) => {
    const planted = disturbed(steady, plan);
    const quality = assessed(planted.sample);
    expect(quality.suspects).toMatchObject([{ cause, channels }]);
    expectFound(planted, quality);
  });

  it('has two suspects for two disturbances in different channels', () => {
    const { sample } = disturbed(step.sample, { at: 0.1, length: 0.1, channels: ['FL1-A'], gain: 0.3 });
    expect(assessed(sample).suspects.map(({ channels }) => channels)).toEqual([['FL1-A'], ['FSC-A']]);
  });

  it('passes over changes that are sure but small, and finds a large one in part of each bin', () => {
    const long = steadyRun(150_000, 0);
    const slight = { at: 0.2, length: 0.3, rate: 0.8, channels: ['FSC-A'], gain: 1.03 };
    expect(assessed(disturbed(long, slight).sample).suspects).toEqual([]);
    const planted = disturbed(long, { ...slight, gain: 1.2 });
    expectFound(planted, assessed(planted.sample));
  });

  it('passes over 1% in a narrow channel, and finds 10%', () => {
    const beads = changed(steady, 'FSC-A', (value) => 60_000 + value / 30);
    const flaggedAt = (gain) =>
      assessed(disturbed(beads, { at: 0, length: 0.3, channels: ['FSC-A'], gain }).sample).flagged;
    expect([1.01, 1.1].map(flaggedAt)).toEqual([0, 0.3 * EVENTS]);
  });

  it('traces about the median, in scale values', () => {
    const { levels } = assessed(changed(step.sample, 'FSC-A', (value) => value, { gain: 2 })).traces[0];
    expect(mean(levels.slice(0, 30)) / 30_000).toBeCloseTo(1, 1);
    expect(mean(levels.slice(30, 42)) / 45_000).toBeCloseTo(1, 1);
  });

  it('warns when half of it differs from the other half', () => {
    const { sample } = disturbed(steady, { at: 0, length: 0.5, channels: ['FSC-A'], gain: 2 });
    expect(assessed(sample).note).toContain('steady part is uncertain');
  });
});

describe.each(QUALITY_METHODS.map(({ id }) => id))('%s', (id) => {
  const marked = [
    disturbed(steady, { at: 0.1, length: 0.2, channels: ['SSC-A'], gain: 2 }),
    disturbed(steady, { at: 0.7, length: 0.1, rate: 0.3 }),
  ];
  const choice = chooseAmong(QUALITY_METHODS, id);
  const other = steadyRun(EVENTS, 3, 2);

  it('may find nothing', () => expect(assessed(other, choice, { marked }).suspects).toEqual([]));

  it('finds a step', () => {
    const planted = disturbed(other, { at: 0.5, length: 0.2, channels: ['FSC-A'], gain: 1.5 });
    expectFound(planted, assessed(planted.sample, choice, { marked }));
  });
});

it('struct-rmm refuses to work without marks', () => {
  const choice = chooseAmong(QUALITY_METHODS, 'struct-rmm');
  for (const marked of [
    [],
    [{ sample: steady, stretches: [] }],
    [{ sample: steady, stretches: [{ from: -1, to: Infinity }] }],
  ])
    expect(() => assessQuality(steady, choice, { marked })).toThrow(InputError);
});

describe('the axis', () => {
  it.each([
    ['no Time channel', withoutTime(step.sample)],
    ['never changes', changed(step.sample, 'Time', () => 7)],
    ['not numbers', changed(step.sample, 'Time', () => NaN)],
    ['not numbers', changed(step.sample, 'Time', (time, event) => (event === 99 ? Infinity : time))],
    ['wraps around or restarts', changed(step.sample, 'Time', (time) => time % 256)],
    [
      'wraps around or restarts',
      changed(step.sample, 'Time', (time, event) => (event < 11_000 ? time : time - 1000)),
    ],
    ['the same time', changed(step.sample, 'Time', (time) => Math.floor(time / 300))],
    ['the same time', changed(step.sample, 'Time', (time) => Math.min(time, 800))],
  ])('is event order where the note says "%s"', (words, sample) => {
    const quality = assessed(sample);
    expect(quality).toMatchObject({
      time: null,
      rates: null,
      secondsPerUnit: null,
      suspects: [{ from: step.from, to: step.to }],
    });
    expect(quality.note).toContain(words);
  });

  it('keeps coarse ticks whole, and takes no part of a tick for a clog', () => {
    const coarse = (sample) => changed(sample, 'Time', (time) => Math.floor((time + 10) / 30));
    expect(assessed(coarse(steady)).suspects).toEqual([]);
    const planted = disturbed(steady, { at: 0.4, length: 0.2, rate: 0.3 });
    const quality = assessed(coarse(planted.sample));
    expect(quality.note).toContain('share each tick');
    expectFound({ ...planted, sample: coarse(planted.sample) }, quality);
  });

  it('follows the clock where the rows are out of order', () => {
    const quality = assessed(shuffled(step.sample));
    expect(quality.suspects).toEqual(assessed(step.sample).suspects);
    expect(quality.note).toContain('not in order');
  });

  it('finds nothing in shuffled rows without a clock', () => {
    expect(assessed(shuffled(withoutTime(step.sample))).suspects).toEqual([]);
  });

  it.each([3000, 3070])(
    'shows a long pause before event %i as an empty bin, and suspects nothing',
    (first) => {
      const { suspects, rates, traces, note } = assessed(
        changed(steady, 'Time', (time, event) => time + (event < first ? 0 : 1e4)),
      );
      expect(suspects).toEqual([]);
      expect(traces[0].levels.map(Number.isNaN)).toEqual(rates.map((rate) => rate === 0));
      expect(rates.filter((rate) => rate === 0)).toHaveLength(1);
      expect(note).toContain('paused once');
    },
  );

  it('judges each merged tube alone', () => {
    const tubes = changed(step.sample, 'Time', (_, event) => (event < 4000 ? 1 : 2), { name: 'Tube' });
    const quality = assessed(changed(tubes, 'FL1-A', (value, event) => (event < 4000 ? 5 * value : value)));
    expect(quality.suspects).toMatchObject([{ from: step.from, to: step.to, channels: ['FSC-A'] }]);
    expect(quality.note).toContain('2 tubes');
  });

  it.each([
    [{}, null],
    [{ $TIMESTEP: '0.01', $BTIM: '23:59:55', $ETIM: '00:00:07' }, 0.01],
    [{ $TIMESTEP: '1', $BTIM: '10:00:00', $ETIM: '10:00:12' }, null],
    [{ $TIMESTEP: '0.0001', $BTIM: '10:00:00', $ETIM: '10:00:12' }, null],
  ])('with the keywords %j has %s seconds to a unit', (keywords, seconds) => {
    const { secondsPerUnit, note } = assessed({ ...steady, keywords: new Map(Object.entries(keywords)) });
    expect([secondsPerUnit, note.includes('in ticks')]).toEqual([seconds, seconds === null]);
  });
});

describe('odd samples', () => {
  it.each([0, 1, 2, 19, 999])('of %i events are not judged', (events) => {
    const { suspects, note } = assessed(steadyRun(events));
    expect(suspects).toEqual([]);
    expect(note).toContain(events === 0 ? 'no events' : 'too few');
  });

  it.each([
    ['bottom', (value) => Math.max(value, 9000)],
    ['top', (value) => Math.min(value, 20)],
  ])('with a channel piled at the %s still show events that leave the pile', (end, pile) => {
    const piled = changed(steady, 'FL1-A', pile);
    expect(assessed(piled)).toMatchObject({
      suspects: [],
      note: expect.stringContaining('piled at a limit of FL1-A'),
    });
    const planted = disturbed(piled, {
      at: 0.2,
      length: 0.2,
      channels: ['FL1-A'],
      gain: end === 'top' ? 0.5 : 1.5,
    });
    expectFound(planted, assessed(planted.sample));
  });

  it.each([
    ['is constant', () => 0],
    ['is not numbers', () => NaN],
    ['counts the events', (_, event) => event],
  ])('have no suspects where a channel %s', (_, change) => {
    expect(assessed(changed(steady, 'FL1-A', change)).suspects).toEqual([]);
  });

  it('are judged by their rate where Time is the only channel', () => {
    const { columns } = disturbed(steady, { at: 0.5, length: 0.1, rate: 0.2 }).sample;
    expect(assessed(sampleOf({ Time: columns.at(-1) }))).toMatchObject({
      suspects: [{ cause: 'clog' }],
      note: expect.stringContaining('no signal'),
    });
  });
});

it('keeps the end of a stretch and drops its start, in scale values', () => {
  const sample = sampleOf({ Time: [0, 2, 4, 6, 8, NaN] }, { channels: { Time: { gain: 2 } } });
  const suspects = [
    { from: 4, to: 9 },
    { from: 1, to: 3 },
  ];
  expect(flagsOf(keptEvents(sample, { time: 'Time', suspects }), 6)).toEqual([1, 0, 0, 1, 0, 1]);
  expect(flagsOf(keptEvents(sample, { time: null, suspects }), 6)).toEqual([1, 0, 0, 1, 0, 0]);
});

const samplesIn = (...folder) =>
  readdirSync(dataPath(...folder))
    .filter((name) => name.endsWith('.fcs'))
    .map((name) => readSample({ path: dataPath(...folder, name), name }));

it.skipIf(lacks('experiment'))(
  'flags 90% of the events disturbed in data/experiment, and at most 2% of its own',
  () => {
    const samples = samplesIn('experiment', 'samples');
    for (const sample of samples)
      expect(assessQuality(sample).flagged / sample.events).toBeLessThanOrEqual(0.02);
    const found = samples.flatMap((sample, turn) =>
      plansFor(sample, turn, STAINED)
        .filter((_, k) => k % 8 === turn)
        .map((plan) => {
          const planted = disturbed(sample, plan);
          return flaggedShares(planted, assessQuality(planted.sample)).found;
        }),
    );
    expect(mean(found)).toBeGreaterThanOrEqual(0.9);
  },
);

it.skipIf(lacks('cohorts', 'hipc-tcell'))(
  'finds nothing in the shuffled rows of data/cohorts/hipc-tcell',
  () => {
    const samples = samplesIn('cohorts', 'hipc-tcell');
    expect(samples.length).toBeGreaterThan(0);
    expect(samples.flatMap((sample) => assessQuality(sample).suspects)).toEqual([]);
  },
);
