// Ranking on real cohorts. SLUICE_BENCH_PARTS names some of: like, unlike. SLUICE_BENCH_METHODS names methods, or peers.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { max, mean, median, range, sum } from 'd3-array';
import { subsetOf } from '../../core/cytometry/values.ts';
import { populationNamed } from '../../core/gating/gated-sample.ts';
import { rankEvents } from '../../core/gating/models/ranks/score.ts';
import { eventsWhere, has, members, size } from '../../core/kernels/bitset.ts';
import { joined } from '../../core/learn/points.ts';
import { RANK_METHODS } from '../../core/learn/registry.ts';
import { averagePrecision, stepsOf } from '../../core/learn/solvers/curves.ts';
import { learnRanks } from '../../core/operations/rank/learn-ranks.ts';
import { lacks } from '../support/data.ts';
import { cohortOf } from './cohorts.ts';
import { measure, python, runParts, seconds, WORK } from './peers.ts';

const eventsNamed = (gated, name) => gated.membership.get(populationNamed(gated, name).id);

const RATES = [1e-2, 1e-3, 1e-4];
const REMOVED = {
  'hipc-tcell': ['CD8 Activated', 'CD4 Activated', 'CD8 Naive', 'CD4 Effector Memory'],
  gvhd: ['CD4 T', 'CD8 T'],
};

const methodsFor = (question) =>
  RANK_METHODS.filter(
    (method) =>
      method.question === question &&
      (process.env.SLUICE_BENCH_METHODS?.split(',').includes(method.id) ?? true),
  );

/** Each site of the HIPC study, or each pair of another cohort. */
function foldsOf(name) {
  const cohort = cohortOf(name);
  const foldOf = ({ sample }, index) =>
    name === 'hipc-tcell' ? sample.name.split('_')[0] : Math.floor(index / 2);
  return [...Map.groupBy(cohort, foldOf).values()].map((held) => ({
    held,
    taught: cohort.filter((each) => !held.includes(each)),
  }));
}

/** Their scores for each sample, peer by peer. */
function peerScores(question, witnesses, samples) {
  const [known, asked] = ['known.bin', 'asked.bin'].map((name) => join(WORK, name));
  const write = (path, parts) =>
    writeFileSync(path, Buffer.concat(joined(parts).map(({ buffer }) => Buffer.from(buffer))));
  const labelsOf = ({ sample, within: examples }) =>
    Float64Array.from(range(sample.events), (event) => Number(!!examples && has(examples, event)));
  write(
    known,
    witnesses.map((witness) => [...witness.sample.columns, labelsOf(witness)]),
  );
  write(
    asked,
    samples.map(({ columns }) => columns),
  );
  measure(python(), [
    join(import.meta.dirname, 'rank_with_sklearn.py'),
    question,
    String(samples[0].columns.length),
    known,
    asked,
  ]);
  const [all, total] = [
    new Float64Array(new Uint8Array(readFileSync(asked)).buffer),
    sum(samples, ({ events }) => events),
  ];
  return range(0, all.length, total).map((first) =>
    samples.map(({ events }) => all.subarray(first, (first += events))),
  );
}

function outcomeOf(scores, { isWanted }) {
  const [positives, negatives] = [true, false].map((side) =>
    scores.filter((_, event) => isWanted(event) === side),
  );
  return {
    precision: averagePrecision(stepsOf(positives, negatives)),
    rates: RATES.map(
      (rate) => negatives.filter((score) => score >= -Math.log10(rate)).length / negatives.length,
    ),
  };
}

/** `trials` are `{witnesses, cases: [{sample, isWanted}]}`. */
function compare(title, question, trials, peers) {
  for (const { id } of methodsFor(question)) {
    let outcomes;
    const time = seconds(() => {
      outcomes = trials.flatMap(({ witnesses, cases }) => {
        const model = learnRanks(witnesses, { method: id, like: question === 'like' ? title : undefined });
        return cases.map((each) => outcomeOf(rankEvents(model, each.sample).scores, each));
      });
    });
    const achieved = RATES.map((rate, index) => {
      const times = outcomes.map(({ rates }) => rates[index] / rate);
      return `${rate}: mean ${mean(times).toFixed(1)}, median ${median(times).toFixed(1)}, worst ${max(times).toFixed(1)}`;
    });
    console.log(
      `${title}, ${id}: average precision ${mean(outcomes, ({ precision }) => precision).toFixed(3)}, ${(time / trials.length).toFixed(1)} s a fold.`,
    );
    console.log(`  False-positive rates, in times the one asked for. ${achieved.join('; ')}`);
  }
  if (process.env.SLUICE_BENCH_METHODS?.split(',').includes('peers') === false) return;
  const theirs = trials.map(({ witnesses, cases }) =>
    peerScores(
      question,
      witnesses,
      cases.map(({ sample }) => sample),
    ).map((own) => own.map((scores, index) => outcomeOf(scores, cases[index]).precision)),
  );
  peers.forEach((peer, index) =>
    console.log(
      `${title}, ${peer}: average precision ${mean(theirs.flatMap((own) => own[index])).toFixed(3)}`,
    ),
  );
}

function like() {
  if (lacks('cohorts/hipc-tcell')) return;
  const name = 'CD8 Activated';
  const trials = foldsOf('hipc-tcell').map(({ held, taught }) => ({
    witnesses: taught.map((each) => ({ sample: each.sample, within: eventsNamed(each, name) })),
    cases: held.map((each) => {
      const wanted = eventsNamed(each, name);
      return { sample: each.sample, isWanted: (event) => has(wanted, event) };
    }),
  }));
  compare(name, 'like', trials, ["scikit-learn's class-weighted SVM"]);
}

/** The sample with the population thinned to `share` of it. */
function thinnedIn(gated, name, share) {
  const [{ sample }, own] = [gated, eventsNamed(gated, name)];
  const last =
    members(own)[Math.round(share * (sample.events - size(own))) - 1] ?? (share > 0 ? Infinity : -1);
  const kept = eventsWhere(sample.events, (event) => !has(own, event) || event <= last);
  const places = members(kept);
  return { sample: subsetOf(sample, kept), isWanted: (event) => has(own, places[event]) };
}

function unlike() {
  for (const [cohort, names] of Object.entries(REMOVED).filter(([each]) => !lacks('cohorts', each))) {
    const folds = foldsOf(cohort);
    for (const name of names) {
      const trials = folds.map(({ held, taught }) => ({
        witnesses: taught.map((each) => ({ sample: thinnedIn(each, name, 0).sample })),
        cases: held.slice(0, 2).map((each) => thinnedIn(each, name, 0.002)),
      }));
      compare(`${cohort} without ${name}`, 'unlike', trials, [
        "scikit-learn's one-class SVM",
        'the distance to 10 normal events',
      ]);
    }
  }
}

await runParts({ like, unlike });
