// Gating by labels, against scikit-learn's random forest. SLUICE_BENCH_PARTS names some of PARTS, with commas.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mean, median, range, shuffler, sum } from 'd3-array';
import { randomNormal, randomPoisson } from 'd3-random';
import { encodeFcs } from '../../core/formats/fcs/write.ts';
import { writeWhole } from '../../core/formats/write-file.ts';
import { labelledBy } from '../../core/gating/gated-sample.ts';
import { applyModel } from '../../core/gating/models/events/classify.ts';
import { saveModel } from '../../core/gating/models/model.ts';
import { eventsWhere, has, intersect, members, noEvents, size } from '../../core/kernels/bitset.ts';
import { gather } from '../../core/kernels/columns.ts';
import { chooseMethod } from '../../core/learn/registry.ts';
import { seededRandom } from '../../core/math/random.ts';
import { evaluate } from '../../core/operations/evaluate/leave-one-out.ts';
import { classesOf } from '../../core/operations/train/classes.ts';
import { learnEvents } from '../../core/operations/train/learn-events.ts';
import { CLI } from '../support/cli.ts';
import { labelledIn } from '../support/cohorts.ts';
import { dataPath, lacks } from '../support/data.ts';
import { sampleOf } from '../support/samples.ts';
import { measure, python, WORK } from './peers.ts';

const MIN_EVENTS = 20;
const LINEAR = ['transfer-linear:stage=f0', 'transfer-linear:stage=fb', 'transfer-linear', 'pooled-linear'];
const peer = python();

const COHORTS = {
  'hipc-tcell': { groupOf: ({ name }) => name.split('_')[0], isScored: () => true, target: 0.87 },
  gvhd: { groupOf: ({ name }) => name, isScored: (id) => id.endsWith(' t'), target: 0.94 },
};

const load = (name) => labelledIn([dataPath('cohorts', name)]);
const percent = (share) => `${Math.round(100 * share)}%`;

function rowsOf(samples) {
  const features = samples[0].columns.length;
  const rows = new Float32Array(features * sum(samples, ({ events }) => events));
  let at = 0;
  for (const { events, columns } of samples)
    for (let event = 0; event < events; event++) for (const column of columns) rows[at++] = column[event];
  return rows;
}

/** A forest needs no scales, and these samples need no compensation. */
function runForest(references, samples) {
  const { labels, populations } = classesOf(references);
  writeFileSync(join(WORK, 'points.bin'), rowsOf(references.map(({ sample }) => sample)));
  writeFileSync(join(WORK, 'labels.bin'), Uint16Array.from(labels.flatMap((own) => [...own])));
  writeFileSync(join(WORK, 'wanted.bin'), rowsOf(samples));
  const script = join(import.meta.dirname, 'gate_with_forest.py');
  return { populations, ...measure(peer, [script, WORK, String(samples[0].columns.length)]) };
}

function gateByForest(references, samples) {
  const { populations } = runForest(references, samples);
  const given = new Uint16Array(Uint8Array.from(readFileSync(join(WORK, 'given.bin'))).buffer);
  return samples.map(({ events }, index) => {
    const start = sum(samples.slice(0, index), (sample) => sample.events);
    const within = (classes) => eventsWhere(events, (event) => classes.includes(given[start + event]));
    return { membership: new Map(populations.map(({ id, classes }) => [id, within(classes)])) };
  });
}

function gateBy(method, references, samples) {
  if (method === 'forest') return gateByForest(references, samples);
  const model = learnEvents(references, chooseMethod(method));
  return samples.map((sample) => applyModel(model, sample));
}

/** Each group in turn, with all other samples as its references or `count` of them drawn at random. */
function foldsOf(cohort, groupOf, count = Infinity) {
  return [...Map.groupBy(cohort, ({ sample }, index) => groupOf(sample, index)).values()].map(
    (held, fold) => {
      const others = cohort.filter((reference) => !held.includes(reference));
      const drawn = shuffler(seededRandom(1, fold))([...others]).slice(0, count);
      return { held, references: others.filter((reference) => drawn.includes(reference)) };
    },
  );
}

/** The scored gates of each sample. */
function scoresOf(method, folds, isScored = () => true) {
  return folds.flatMap(({ held, references }) =>
    gateBy(
      method,
      references,
      held.map(({ sample }) => sample),
    ).map(({ membership, reviews }, index) =>
      [...held[index].membership]
        .filter(([id, wanted]) => isScored(id) && size(wanted) >= MIN_EVENTS)
        .map(([id, wanted]) => {
          const given = membership.get(id) ?? noEvents(held[index].sample.events);
          const f1 = (2 * size(intersect(given.slice(), wanted))) / (size(given) + size(wanted));
          return { f1, confidence: reviews?.get(id)?.confidence ?? 0 };
        }),
    ),
  );
}

const meanF1 = (samples) => mean(samples, (gates) => mean(gates, ({ f1 }) => f1)).toFixed(3);

function reviewLine(samples) {
  const gates = samples.flat().sort((a, b) => a.confidence - b.confidence);
  const poorIn = (some) => some.filter(({ f1 }) => f1 < 0.8).length;
  const [found, poor] = [poorIn(gates.slice(0, Math.round(gates.length / 5))), poorIn(gates)];
  const share = poor > 0 ? `, or ${percent(found / poor)}` : '';
  return `  the least confident fifth of ${gates.length} gates has ${found} of the ${poor} with F1 under 0.8${share} (target: 70%)`;
}

function accuracy(name) {
  const { groupOf, isScored, target } = COHORTS[name];
  const folds = foldsOf(load(name), groupOf);
  const [ours, forest] = ['transfer', 'forest'].map((method) => scoresOf(method, folds, isScored));
  console.log(`${name}: transfer ${meanF1(ours)} (target: ${target}), forest ${meanF1(forest)}`);
  console.log(reviewLine(ours));
}

function linearMethods(name) {
  const { groupOf, isScored } = COHORTS[name];
  const folds = foldsOf(load(name), groupOf);
  console.log(`${name}, the linear methods (target for transfer-linear: 0.92)`);
  for (const method of LINEAR)
    console.log(`  ${method.padEnd(26)}${meanF1(scoresOf(method, folds, isScored))}`);
  const [{ populations }] = evaluate(load(name), ['oracle']);
  const scored = populations.filter(({ population }) => isScored(population.toLowerCase()));
  console.log(`  ${'oracle'.padEnd(26)}${mean(scored, ({ f1 }) => f1).toFixed(3)}`);
}

function fewReferences(name) {
  const { groupOf, isScored } = COHORTS[name];
  for (const count of [1, 3]) {
    const folds = foldsOf(load(name), groupOf, count);
    const [ours, forest] = ['transfer', 'forest'].map((method) => meanF1(scoresOf(method, folds, isScored)));
    console.log(`${name}, ${count} of the references: transfer ${ours}, forest ${forest}`);
  }
}

function sampleWith(sample, events) {
  return {
    ...sample,
    events: events.length,
    columns: sample.columns.map((column) => gather(column, events)),
  };
}

/** Each scored population in turn is resized, in a sample that was left out. */
function frequencies(name, { groupOf, isScored } = COHORTS[name]) {
  const errors = new Map([1, 0.1, 3, 0].map((factor) => [factor, []]));
  for (const { held, references } of foldsOf(load(name), groupOf)) {
    const model = learnEvents(references, chooseMethod('transfer'));
    for (const { sample, membership } of held) {
      for (const [id, wanted] of membership) {
        if (!isScored(id) || size(wanted) < 10 * MIN_EVENTS) continue;
        const [inside, outside] = [
          members(wanted),
          range(sample.events).filter((event) => !has(wanted, event)),
        ];
        for (const [factor, own] of errors) {
          const kept = range(Math.round(factor * inside.length)).map(
            (place) => inside[Math.floor(place / factor)],
          );
          const found = applyModel(model, sampleWith(sample, [...outside, ...kept])).membership.get(id);
          own.push(Math.abs((found ? size(found) : 0) - kept.length) / (kept.length || inside.length));
        }
      }
    }
  }
  console.log(`${name}, ${errors.get(1).length} populations of ${10 * MIN_EVENTS} events or more`);
  for (const [factor, own] of errors) {
    const within = (limit) => own.filter((error) => error <= limit).length;
    const typical = `${(100 * median(own)).toFixed(1)}%`;
    console.log(
      factor > 0
        ? `  times ${factor}: ${within(0.15)} within 15% (target: all), median error ${typical}`
        : `  removed: ${within(0)} empty (target: all), a median of ${typical} of its events still reported`,
    );
  }
}

/** Simulated ion counts on 36 channels, with doublets. A tree of thresholds gives 24 populations, and leaves gaps. */
function massCohort(samples, events) {
  const random = seededRandom(1);
  const [normal, poisson] = [randomNormal.source(random)(), randomPoisson.source(random)];
  const channels = range(36);
  function grow(levels, free, rules, leaves) {
    if (leaves === 1) return [{ levels, rules, share: Math.exp(1.5 * normal()) }];
    const [cut, ...rest] = shuffler(random)([...free]);
    const [bright, half] = [2.2 + 2.8 * random(), Math.floor(leaves / 2)];
    const branch = (level, rule, count, other) =>
      grow(levels.with(cut, level).with(other, 3.5 * random()), rest, [...rules, rule], count);
    return [
      ...branch(0.1, (row) => Math.asinh(row[cut] / 5) < 0.42 * bright, half, rest[0]),
      ...branch(bright, (row) => Math.asinh(row[cut] / 5) > 0.58 * bright, leaves - half, rest[1]),
    ];
  }
  const kinds = grow(
    channels.map(() => (random() < 0.3 ? 1 + 3 * random() : 0.1)),
    channels,
    [],
    24,
  );
  return range(samples).map(() => {
    const shares = kinds.map(({ share }) => share * Math.exp(0.4 * normal()));
    function cell() {
      let left = random() * sum(shares);
      const { levels } = kinds.find((_, kind) => (left -= shares[kind]) <= 0) ?? kinds[0];
      const bulk = 0.25 * normal();
      return levels.map((level) => poisson(5 * Math.sinh(Math.max(0, level + bulk + 0.55 * normal())))());
    }
    const rows = range(events).map(() => {
      const [first, second] = [cell(), random() < 0.06 ? cell() : null];
      return first.map((count, k) => Math.max(0, count + (second?.[k] ?? 0) - random()));
    });
    const sample = sampleOf(
      Object.fromEntries(channels.map((k) => [`Nd${140 + k}Di`, rows.map((row) => row[k])])),
    );
    const codes = Uint16Array.from(
      rows,
      (row) => 1 + kinds.findIndex(({ rules }) => rules.every((rule) => rule(row))),
    );
    return labelledBy(sample, { names: ['ungated', ...kinds.map((_, kind) => `P${kind}`)], codes });
  });
}

const HALVES = { groupOf: (_, index) => index % 2, isScored: () => true };

function againstForest(name, folds) {
  const [ours, forest] = ['transfer', 'forest'].map((method) => scoresOf(method, folds));
  console.log(`${name}: transfer ${meanF1(ours)} (target: the forest's), forest ${meanF1(forest)}`);
  console.log(reviewLine(ours));
}

/** The model is of all but one sample of hipc-tcell, and that one is repeated to a million events. */
function speed() {
  const [{ sample }, ...references] = load('hipc-tcell');
  const large = sampleWith(
    sample,
    range(1_000_000).map((event) => event % sample.events),
  );
  const [fcs, model] = [join(WORK, 'repeated.fcs'), join(WORK, 'transfer.json')];
  writeWhole(fcs, encodeFcs(large));
  saveModel(model, learnEvents(references, chooseMethod('transfer')));
  const usage = new URL('report-usage.js', import.meta.url).href;
  const args = ['--import', usage, CLI, 'gate', fcs, '--model', model, '--out', WORK];
  const ours = median(range(3), () => measure(process.execPath, args).wall);
  const { seconds, version } = runForest(references, [large]);
  console.log(
    `1 million events: the whole command ${ours.toFixed(2)} s, predict of scikit-learn ${version} on all cores ${seconds.toFixed(2)} s`,
  );
  console.log(`  ${(seconds / ours).toFixed(1)} times as fast (target: 3)`);
}

/** Each with the cohort that it needs. */
const PARTS = {
  ...Object.fromEntries(
    Object.keys(COHORTS).flatMap((name) => [
      [name, [name, accuracy]],
      [`${name}-few`, [name, fewReferences]],
      [`${name}-sizes`, [name, frequencies]],
    ]),
  ),
  linear: ['gvhd', linearMethods],
  replicates: [
    'hipc-tcell',
    (name) => {
      const oneSite = load(name).filter(({ sample }) => sample.name.startsWith('yale'));
      againstForest(
        `${name}, replicates at one site`,
        foldsOf(oneSite, (_, index) => index % 3),
      );
    },
  ],
  lst: ['lst-simulated', (name) => againstForest(name, foldsOf(load(name), HALVES.groupOf))],
  'lst-sizes': ['lst-simulated', (name) => frequencies(name, HALVES)],
  mass: [null, () => againstForest('simulated ion counts', foldsOf(massCohort(4, 25_000), HALVES.groupOf))],
  speed: ['hipc-tcell', speed],
};

for (const part of process.env.SLUICE_BENCH_PARTS?.split(',') ?? Object.keys(PARTS)) {
  if (!PARTS[part])
    throw new Error(`There is no part "${part}". Choose from: ${Object.keys(PARTS).join(', ')}.`);
  const [cohort, run] = PARTS[part];
  if (cohort && lacks('cohorts', cohort)) console.log(`Skipped ${part}: needs data/cohorts/${cohort}.`);
  else run(cohort);
}
