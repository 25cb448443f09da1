// Acquisition quality. `SLUICE_BENCH_PARTS=planted,speed` runs some parts.
import { readdirSync } from 'node:fs';
import { max, mean, median, range, rollups, sum } from 'd3-array';
import { InputError } from '../../core/errors.ts';
import { readSample } from '../../core/formats/load-sample.ts';
import { assessQuality } from '../../core/gating/acquisition/assess.ts';
import { chooseAmong, QUALITY_METHODS } from '../../core/learn/registry.ts';
import { dataPath, lacks } from '../support/data.ts';
import { disturbed, flaggedShares, plansFor, STAINED, steadyRun } from '../support/disturb.ts';
import { runParts } from './peers.ts';
import { papers } from './quality-papers.ts';
import { timed } from './refine-cohorts.ts';

const percent = (share) => `${(100 * share).toFixed(1)}%`;
const choiceOf = ({ id }) => chooseAmong(QUALITY_METHODS, id);

/** Those that can be read. */
function samplesIn(...folder) {
  return readdirSync(dataPath(...folder))
    .filter((name) => /\.(fcs|lmd)$/.test(name))
    .flatMap((name) => {
      try {
        return [readSample({ path: dataPath(...folder, name), name })];
      } catch (error) {
        if (error instanceof InputError) return [];
        throw error;
      }
    });
}

function scored(sample, plan, ...rest) {
  const spoiled = disturbed(sample, plan);
  const { result, seconds } = timed(() => assessQuality(spoiled.sample, ...rest));
  return { ...plan, ...flaggedShares(spoiled, result), seconds };
}

const summaryOf = (runs) => ({
  runs: runs.length,
  found: percent(mean(runs, ({ found }) => found)),
  pooled: percent(sum(runs, ({ found, length }) => found * length) / sum(runs, ({ length }) => length)),
  missed: runs.filter(({ found }) => found < 0.5).length,
  beside: percent(mean(runs, ({ beside }) => beside)),
});

function planted() {
  const samples = samplesIn('experiment', 'samples');
  const runs = samples.flatMap((sample, turn) =>
    plansFor(sample, turn, STAINED).map((plan) => scored(sample, plan)),
  );
  const byKind = rollups(runs, summaryOf, ({ kind }) => kind);
  console.table({ ...Object.fromEntries(byKind), all: summaryOf(runs) });
  console.log(
    'Missed:',
    runs
      .filter(({ found }) => found < 0.5)
      .map(({ kind, size, channels }) => `${size} ${kind} ${channels?.[0] ?? ''}`),
  );
  console.log(
    'Undisturbed:',
    samples.map((sample) => percent(assessQuality(sample).flagged / sample.events)).join(' '),
  );
}

/** Every method on half of the plans. The marks are planted in a control. */
function ranking() {
  const samples = samplesIn('experiment', 'samples');
  const control = samplesIn('experiment', 'controls')[2];
  const marked = plansFor(control, 9, STAINED)
    .filter(
      ({ kind, size }) =>
        size === 'medium' && /^(clog|burst|bubble|step in one channel|drift in all)$/.test(kind),
    )
    .map((plan) => disturbed(control, plan));
  const rows = QUALITY_METHODS.map((method) => {
    const rest = [choiceOf(method), { marked }];
    const runs = samples.flatMap((sample, turn) =>
      plansFor(sample, turn, STAINED)
        .filter((_, k) => (k + turn) % 2 === 0)
        .map((plan) => scored(sample, plan, ...rest)),
    );
    const undisturbed = percent(
      mean(samples, (sample) => assessQuality(sample, ...rest).flagged / sample.events),
    );
    return [
      method.id,
      {
        ...summaryOf(runs),
        undisturbed,
        ms: Number((1000 * median(runs, ({ seconds }) => seconds)).toFixed(1)),
      },
    ];
  });
  console.table(Object.fromEntries(rows));
}

function smallest() {
  const samples = samplesIn('experiment', 'samples');
  const ladders = {
    'rate, a tenth of the events': [[0.7, 0.6, 0.5, 1.5, 1.8, 2.2], (rate) => ({ rate })],
    'gain of FSC-A': [[1.03, 1.05, 1.1, 1.2], (gain) => ({ gain, channels: ['FSC-A'] })],
    'gain of a marker': [
      [1.1, 1.2, 1.35, 1.5, 2],
      (gain, turn) => ({ gain, channels: [STAINED[turn % STAINED.length]] }),
    ],
    'events in a bubble': [
      [25, 50, 100, 200],
      (events) => ({
        length: events / 50_000,
        gain: 0.2,
        spread: 1,
        channels: ['FSC-A', 'SSC-A', ...STAINED],
      }),
    ],
  };
  for (const [name, [sizes, planOf]] of Object.entries(ladders)) {
    const caught = (size) =>
      samples.filter(
        (sample, turn) =>
          scored(sample, { at: 0.203 + turn / 13, length: 0.1, ...planOf(size, turn) }).found >= 0.5,
      ).length;
    console.log(
      `${name}, found of ${samples.length}:`,
      sizes.map((size) => `${size}: ${caught(size)}`).join(', '),
    );
  }
}

function corpus() {
  for (const sample of [...samplesIn('experiment', 'controls'), ...samplesIn('fcs')]) {
    const { flagged, suspects, notes } = assessQuality(sample);
    const verdict = notes.some((note) => note.includes('too few'))
      ? 'too few events'
      : percent(flagged / sample.events);
    console.log(
      sample.name,
      verdict,
      suspects.map(({ cause, channels }) => `${cause} ${channels[0] ?? ''}`).join(', '),
    );
  }
}

/** Processor time on simulated runs, once the code is warm. */
function speed() {
  for (const [events, channels, repeats] of [
    [30_000, 12, 100],
    [1_000_000, 20, 8],
  ]) {
    const steady = steadyRun(events, channels - 3);
    const clogged = disturbed(steady, plansFor(steady, 1)[4]).sample;
    for (const method of QUALITY_METHODS.slice(0, 2)) {
      const costs = [steady, clogged].map((sample) => {
        const round = () =>
          timed(() => range(repeats).map(() => assessQuality(sample, choiceOf(method)))).seconds;
        const rounds = range(3).map(() => (1000 * round()) / repeats);
        return `${median(rounds).toFixed(1)} ms (at most ${max(rounds).toFixed(1)})`;
      });
      console.log(`${method.id}, ${events} x ${channels}: steady ${costs[0]}, clogged ${costs[1]}`);
    }
  }
}

const PARTS = {
  speed,
  papers,
  ...(!lacks('experiment') && { planted, ranking, smallest }),
  ...(!lacks('experiment') && !lacks('fcs') && { corpus }),
};
await runParts(PARTS);
