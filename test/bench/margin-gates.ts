// Every gate learner on the real cohorts, and the margin learners on their papers' problems.
// SLUICE_BENCH_PARTS names some of PARTS, and SLUICE_BENCH_METHODS some methods, with commas.
import { mean, range, sum } from 'd3-array';
import { randomNormal } from 'd3-random';
import { applyModel } from '../../core/gating/models/events/classify.ts';
import { intersect, noEvents, size } from '../../core/kernels/bitset.ts';
import { consensusOf } from '../../core/learn/methods/gate/margin/suspects.ts';
import { indicesByClass, joined, pick } from '../../core/learn/points.ts';
import { chooseMethod, GATE_METHODS } from '../../core/learn/registry.ts';
import { seededRandom } from '../../core/math/random.ts';
import { learnEvents } from '../../core/operations/train/learn-events.ts';
import { lacks } from '../support/data.ts';
import { cohortOf } from './cohorts.ts';
import { simulatedFigures, tableFigures } from './margin-papers.ts';

const MIN_EVENTS = 20;
const MILLION = 1_000_000;
const FORMS = ['odm:form=multi', 'odm:form=ldm', 'bcm:form=multi', 'robust-svm:form=rod', 'odm:adapt=none'];
const METHODS = process.env.SLUICE_BENCH_METHODS?.split(',') ?? [
  ...GATE_METHODS.map(({ id }) => id),
  ...FORMS,
];

/** The F1 of each population with enough events, in each sample, with each group left out in turn. */
function scoresOf(method, cohort, groupOf) {
  return [...Map.groupBy(cohort, ({ sample }) => groupOf(sample.name)).values()].flatMap((held) => {
    const model = learnEvents(
      cohort.filter((reference) => !held.includes(reference)),
      chooseMethod(method),
    );
    return held.map(({ sample, membership: truth }) => {
      const { membership } = applyModel(model, sample);
      const scored = [...truth].filter(([, wanted]) => size(wanted) >= MIN_EVENTS);
      return new Map(
        scored.map(([id, wanted]) => {
          const given = membership.get(id) ?? noEvents(sample.events);
          return [id, (2 * size(intersect(given.slice(), wanted))) / (size(given) + size(wanted))];
        }),
      );
    });
  });
}

function tCells(cohort) {
  console.log('gvhd, each sample left out: F1 of CD4 T, of CD8 T (target: 0.85) and of both');
  for (const method of METHODS) {
    const samples = scoresOf(method, cohort, (name) => name);
    const figures = [['cd4 t'], ['cd8 t'], ['cd4 t', 'cd8 t']].map((ids) =>
      mean(samples, (scores) => mean(ids, (id) => scores.get(id))).toFixed(3),
    );
    console.log(`  ${method.padEnd(22)}${figures.join('  ')}`);
  }
}

function sites(cohort) {
  console.log('hipc-tcell, each site left out: mean F1');
  for (const method of METHODS) {
    const samples = scoresOf(method, cohort, (name) => name.split('_')[0]);
    console.log(`  ${method.padEnd(22)}${mean(samples, (scores) => mean(scores.values())).toFixed(3)}`);
  }
}

/** What training hands to a method. */
function labelledOf(cohort) {
  const method = { fit: (references, classes) => ({ references, classes }) };
  return learnEvents(cohort, { method, parameters: {}, given: [] }).learned;
}

function timed(work) {
  const before = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(before);
  return { result, seconds: ((user + system) / 1e6).toFixed(1) };
}

function speed(cohort) {
  const { references: real, classes } = labelledOf(cohort);
  const random = seededRandom(1);
  const references = real.map(({ points, labels }) => {
    const events = range(MILLION / real.length).map(() => Math.floor(random() * labels.length));
    return {
      points: pick(points, events).map((column) => column.map((value) => value + 0.05 * (random() - 0.5))),
      labels: Uint16Array.from(events, (event) => labels[event]),
    };
  });
  const all = joined(references.map(({ points }) => points));
  console.log(
    `Processor seconds to learn from, and to gate, 1 million events by ${all.length} channels in ${classes} classes`,
  );
  for (const text of METHODS) {
    const { method, parameters } = chooseMethod(text);
    const learning = timed(() => method.fit(references, classes, parameters));
    const gating = timed(() => method.predict(learning.result, all, classes));
    console.log(`  ${text.padEnd(22)}${learning.seconds}  ${gating.seconds}`);
  }
}

/** Simulated clouds at the corners of a cube. */
function manyClasses() {
  const normal = randomNormal.source(seededRandom(1))(0, 0.3);
  const [reference, sample] = [20_000, 50_000].map((events) => {
    const labels = Uint16Array.from(range(events), (event) => event % 100);
    return {
      labels,
      points: range(7).map((bit) =>
        Float64Array.from(labels, (label) => 2 * ((label >> bit) & 1) + normal()),
      ),
    };
  });
  console.log(
    '100 simulated classes: share right, processor seconds to learn and to gate 50,000 events, model in MB',
  );
  for (const text of METHODS) {
    const { method, parameters } = chooseMethod(text);
    const learning = timed(() => method.fit([reference], 100, parameters));
    const gating = timed(() => method.predict(learning.result, sample.points, 100));
    const right = mean(sample.labels, (label, event) => Number(label === gating.result.labels[event]));
    const megabytes = (JSON.stringify(learning.result).length / 1e6).toFixed(1);
    console.log(
      `  ${text.padEnd(22)}${right.toFixed(3)}  ${learning.seconds}  ${gating.seconds}  ${megabytes}`,
    );
  }
}

/** Ways to spoil a reference's labels, given its two largest named classes. */
const FAULTS = {
  clean: ({ labels }) => labels,
  swapped: ({ labels }, [a, b]) => labels.map((label) => (label === a ? b : label === b ? a : label)),
  flipped({ labels }, _, classes) {
    const random = seededRandom(1);
    return labels.map((label) =>
      random() < 0.1 ? (label + 1 + Math.floor(random() * (classes - 1))) % classes : label,
    );
  },
  shifted({ points, labels }, [a, b], classes) {
    const [own, other] = [a, b].map((label) => indicesByClass(labels, classes)[label]);
    const way = points.map(
      (column) => mean(other, (event) => column[event]) - mean(own, (event) => column[event]),
    );
    const along = Float64Array.from(labels, (_, event) => sum(way, (step, k) => step * points[k][event]));
    const moved = labels.slice();
    for (const event of own.sort((x, y) => along[y] - along[x]).subarray(0, own.length / 3)) moved[event] = b;
    return moved;
  },
};

function suspects(cohort) {
  const { references, classes } = labelledOf(cohort);
  const last = references.at(-1);
  const sizes = indicesByClass(last.labels, classes).map(({ length }) => length);
  const largest = range(1, classes).sort((a, b) => sizes[b] - sizes[a]);
  console.log(
    `${cohort[0].sample.name} and others: percent of suspects in each reference, with the last one spoiled`,
  );
  for (const [name, others] of [
    ...Object.keys(FAULTS).map((fault) => [fault, references.slice(0, -1)]),
    ['clean', []],
    ['flipped', []],
  ]) {
    const labels = FAULTS[name](last, largest, classes);
    const given = [...others, { ...last, labels }];
    const { result, seconds } = timed(() => consensusOf(given, classes, 1));
    const shares = given.map(
      (own, index) => 100 * mean(own.labels, (label, event) => Number(label !== result[index][event])),
    );
    const spoiled = range(labels.length).filter((event) => labels[event] !== last.labels[event]);
    const found = mean(spoiled, (event) => 100 * Number(result.at(-1)[event] !== labels[event]));
    const caught =
      spoiled.length > 0 ? `; ${found.toFixed(0)}% of ${spoiled.length} spoiled labels found` : '';
    console.log(
      `  ${name.padEnd(9)}${shares.map((share) => share.toFixed(1)).join(' ')}${caught}; ${seconds} s`,
    );
  }
}

/** Each with the data that it needs. */
const PARTS = {
  simulated: [[], simulatedFigures],
  many: [[], manyClasses],
  tables: [['benchmarks'], tableFigures],
  ...Object.fromEntries(
    [
      ['gvhd', 'gvhd', tCells],
      ['hipc-tcell', 'hipc-tcell', sites],
      ['speed', 'hipc-tcell', speed],
      ['gvhd-suspects', 'gvhd', suspects],
      ['hipc-suspects', 'hipc-tcell', suspects],
    ].map(([part, name, run]) => [part, [['cohorts', name], () => run(cohortOf(name))]]),
  ),
};

for (const part of process.env.SLUICE_BENCH_PARTS?.split(',') ?? Object.keys(PARTS)) {
  if (!PARTS[part])
    throw new Error(`There is no part "${part}". Choose from: ${Object.keys(PARTS).join(', ')}.`);
  const [path, run] = PARTS[part];
  if (path.length > 0 && lacks(...path)) console.log(`Skipped ${part}: needs data/${path.join('/')}.`);
  else run();
}
