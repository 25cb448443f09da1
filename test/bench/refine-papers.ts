// The refiners' solvers alone, on their papers' experiments. Nothing is tuned.
import { mean, range } from 'd3-array';
import { UNKNOWN } from '../../core/learn/methods/refine/implied.ts';
import { laplacianOf, smoothestOn } from '../../core/learn/methods/refine/laplacian.ts';
import { clusterByPairs, startFromPairs } from '../../core/learn/methods/refine/pair-descent.ts';
import { callsOf } from '../../core/learn/methods/refine/refiner.ts';
import { relaxClasses, relaxTwoClasses } from '../../core/learn/methods/refine/relaxation.ts';
import { againstRest, supervised } from '../../core/learn/methods/refine/sides.ts';
import { stormScores } from '../../core/learn/methods/refine/storm.ts';
import { threeClassRounds } from '../../core/learn/methods/refine/three-class.ts';
import { tsvmRounds } from '../../core/learn/methods/refine/tsvm.ts';
import { pick } from '../../core/learn/points.ts';
import { rowOf, scoreAt, scoresIn, tableOf } from '../../core/learn/solvers/margin/table.ts';
import { matrixOf } from '../../core/learn/solvers/sdp/cone.ts';
import { seededRandom } from '../../core/math/random.ts';
import { benchmark } from '../support/benchmarks.ts';
import { lacks } from '../support/data.ts';
import { clouds, columnsOf, drawn, placesWhere } from '../support/marks.ts';
import { abundanceCalled, meansOf, sidesOf, THOROUGH } from '../support/refine-experiments.ts';

function show(title, shares) {
  const figures = Object.entries(shares).map(([name, share]) => `${name} ${(100 * share).toFixed(1)}`);
  console.log(`${title}: ${figures.join(', ')}`);
}
const overDraws = (draws, run) =>
  meansOf(range(1, draws + 1).map((seed) => run(seed, seededRandom(seed, 1))));
const wrongShare = (scores, labels, rows) =>
  mean(rows, (row) => Number(scores[row] < 0 !== (labels[row] % 2 === 1)));

function centred(points, isStandardised) {
  return points.map((column) => {
    const centre = mean(column);
    const spread = (isStandardised && Math.sqrt(mean(column, (value) => (value - centre) ** 2))) || 1;
    return column.map((value) => (value - centre) / spread);
  });
}

function g50c(seed) {
  const centreOf = (part) => range(50).fill((part % 2 ? -1.645 : 1.645) / Math.sqrt(50));
  const { points, labels } = clouds(
    [25, 25, 250, 250].map((count, part) => ({ count, centre: centreOf(part) })),
    seed,
  );
  const sides = sidesOf(tableOf(points, 1), labels, 50, 0.1);
  const path = tsvmRounds(sides, { cost: 0.01, s: -0.3, rounds: 20, balance: () => 0, effort: THOROUGH });
  const errorOf = ({ w }) => wrongShare(scoresIn(sides.table, w), labels, sides.unknown);
  return { svm: errorOf(path[0]), tsvm: errorOf(path.at(-1)) };
}

function irrelevantPoints(seed) {
  const cloud = (count, side, narrow = 0.08) => ({
    count,
    centre: range(50).fill(0.3 * side),
    spread: range(50).map((k) => Math.sqrt(k < 2 ? narrow : 10)),
  });
  const both = (count) => [cloud(count, 1), cloud(count, -1)];
  const { points, labels } = clouds([...both(100), ...both(250), ...both(125), cloud(250, 0, 0.1)], seed);
  const sides = { ...sidesOf(tableOf(points), labels, 200, 1), unknown: range(700, 1200) };
  const path = threeClassRounds(sides, { cost: 0.1, epsilon: 0.01, rounds: 10, effort: THOROUGH });
  const errorOf = (w) => wrongShare(scoresIn(sides.table, w), labels, range(200, 700));
  return { svm: errorOf(path[0]), '3c-svm': errorOf(path.at(-1)) };
}

function threesAndEights(digits) {
  const rows = placesWhere(digits.labels, (label) => label === 3 || label === 8);
  const labels = rows.map((row) => Number(digits.labels[row] === 8));
  const table = smoothestOn(laplacianOf(centred(pick(digits.points, rows), true), 5), 200);
  return overDraws(10, (_, random) => {
    const marks = drawn(labels.keys(), 30, random);
    const known = marks.map((row) => ({ row, sign: 1 - 2 * labels[row], cost: 10 }));
    const unknown = range(rows.length).filter((row) => !marks.includes(row));
    const errorAt = (tightness) =>
      wrongShare(stormScores({ table, known, unknown }, tightness, 20), labels, unknown);
    return { stoam: errorAt(0), storm: errorAt(0.5) };
  });
}

function oddAndEven(digits, count, random) {
  const [table, labels] = [tableOf(centred(digits.points, false)), digits.labels.map((digit) => digit % 2)];
  const pairs = range(count).map(() => {
    const rows = drawn(labels.keys(), 2, random);
    return { rows, same: labels[rows[0]] === labels[rows[1]] };
  });
  const paired = new Set(pairs.flatMap(({ rows }) => rows));
  const free = range(table.count).filter((row) => !paired.has(row));
  const problem = { table, clusters: 2, pairs, free, lambda: 1, delta: 1 };
  const calls = callsOf(table, clusterByPairs(problem, startFromPairs(problem), 10, 200));
  const agreement = mean(calls, (call, row) => Number(call === labels[row]));
  return { accuracy: Math.max(agreement, 1 - agreement) };
}

/** The first tenth or so of the rows are marked, and hold every class. */
function relaxed(points, labels, marks, classes) {
  const table = tableOf(points);
  const given = labels.map((label, row) => (row < marks ? label : UNKNOWN));
  const kernel = matrixOf(table.count, (a, b) => scoreAt(table, a, rowOf(table, b)));
  const prototypes = { kernel, weights: labels.map(() => 1), labels: given, ties: [] };
  const solution =
    classes === 2
      ? relaxTwoClasses(prototypes, 0.01, { steps: 100 })
      : relaxClasses(prototypes, classes, 0.01, { steps: 60 });
  const planes = againstRest(
    { table, classes, labels: given, costs: labels.map(() => 100) },
    (sides) => supervised(sides, THOROUGH).w,
  );
  const errorOf = (calls) => mean(range(marks, labels.length), (row) => Number(calls[row] !== labels[row]));
  return { svm: errorOf(callsOf(table, planes)), 'semi-sdp': errorOf(solution.labels) };
}

function australian({ points, labels }, random) {
  const byClass = [...new Set(labels)].map((label) =>
    drawn(
      placesWhere(labels, (own) => own === label),
      25,
      random,
    ),
  );
  const rows = range(50).map((place) => byClass[place % 2][place >> 1]);
  return relaxed(
    centred(pick(points, rows), true),
    rows.map((_, place) => place % 2),
    5,
    2,
  );
}

/** The balance-scale table is every setting of two weights and two distances from 1 to 5. */
function balanceScale(random) {
  const all = range(625).map((code) => range(4).map((digit) => 1 + (Math.floor(code / 5 ** digit) % 5)));
  const byClass = [-1, 0, 1].map((tilt) =>
    drawn(
      all.filter(([a, b, c, d]) => Math.sign(a * b - c * d) === tilt),
      40,
      random,
    ),
  );
  const rows = range(120).map((place) => byClass[place % 3][Math.floor(place / 3)]);
  return relaxed(
    centred(columnsOf(rows), true),
    rows.map((_, place) => place % 3),
    12,
    3,
  );
}

show('g50c, % error, 10 draws', overDraws(10, g50c));
for (const share of [0.2, 0.05, 0.01])
  show(`A population of ${100 * share}%, % called`, abundanceCalled(share));
show('Irrelevant points, % error, 6 draws', overDraws(6, irrelevantPoints));
show(
  'Balance scale, % error, 3 draws',
  overDraws(3, (_, random) => balanceScale(random)),
);
if (lacks('benchmarks')) {
  console.log('Skipped: the rest needs data/benchmarks.');
} else {
  const [digits, credit] = ['digits', 'australian'].map(benchmark);
  show('Digits 3 and 8, 30 marks, % error, 10 draws', threesAndEights(digits));
  for (const count of [100, 400])
    show(
      `Odd and even digits, ${count} pairs, 5 draws`,
      overDraws(5, (_, random) => oddAndEven(digits, count, random)),
    );
  show(
    'Australian, % error, 10 draws',
    overDraws(10, (_, random) => australian(credit, random)),
  );
}
