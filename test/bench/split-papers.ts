// Each search alone, under its paper's balance and kernel, beside the paper's figure.
import { cross, extent, max, mean, range, rollups, sum } from 'd3-array';
import { randomNormal } from 'd3-random';
import { cuttingPlanes, labellingsOf } from '../../core/learn/methods/split/cutting-planes.ts';
import { evolved } from '../../core/learn/methods/split/evolutionary.ts';
import { marginTerms } from '../../core/learn/methods/split/label-generating.ts';
import { distributionTerms } from '../../core/learn/methods/split/odm.ts';
import { shaken } from '../../core/learn/methods/split/rls.ts';
import { relaxedLabellings } from '../../core/learn/methods/split/sdp.ts';
import { countOf, pick } from '../../core/learn/points.ts';
import { distancesFrom } from '../../core/learn/solvers/k-means.ts';
import { gaussianSpace } from '../../core/learn/solvers/margin/feature-space.ts';
import { tableOf } from '../../core/learn/solvers/margin/table.ts';
import { seededRandom } from '../../core/math/random.ts';
import { benchmark } from '../support/benchmarks.ts';
import { standardised } from '../support/clouds.ts';
import { lacks } from '../support/data.ts';
import { columnsOf } from '../support/mixtures.ts';

const RUNS = [1, 2, 3];

/** Of the kernel `exp(-d² / width²)`. */
const gaussian = (points, width, rank) =>
  gaussianSpace(
    points,
    points.map(() => 1 / width),
    rank,
    0,
  ).tableOf(points);
const centred = (points) =>
  points.map((column) => {
    const middle = mean(column);
    return column.map((value) => value - middle);
  });
const centredTable = ({ values, count, width }) =>
  tableOf(
    centred(range(width).map((k) => Float64Array.from(range(count), (row) => values[row * width + k]))),
  );

/** `slack` is the papers' limit on the sum of the signs, as a share of the points. */
function taskOf(points, table, slack, seed = 1, groups = 2) {
  const least = Math.ceil((table.count * (1 - slack)) / groups);
  return { points, table, groups, least, random: seededRandom(seed) };
}

function classesOf(name, wanted) {
  const { points, labels } = benchmark(name);
  const rows = range(labels.length).filter((row) => wanted.includes(labels[row]));
  return { points: pick(points, rows), labels: rows.map((row) => wanted.indexOf(labels[row])) };
}

function errorOf(truth, found) {
  const share = mean(truth, (label, point) => Number(label === Number(found[point] > 0)));
  return 100 * Math.min(share, 1 - share);
}

function adjustedRand(truth, found) {
  const pairsBy = (key) =>
    sum(
      rollups(range(truth.length), ({ length }) => (length * (length - 1)) / 2, key),
      ([, pairs]) => pairs,
    );
  const [a, b] = [pairsBy((point) => truth[point]), pairsBy((point) => found[point])];
  const chance = (a * b) / pairsBy(() => 0);
  return (pairsBy((point) => `${truth[point]} ${found[point]}`) - chance) / ((a + b) / 2 - chance);
}

function curves(count, noise, placeOf) {
  const normal = randomNormal.source(seededRandom(1))(0, noise);
  const marks = cross([0, 1], range(count));
  return {
    points: columnsOf(
      marks.map(([label, step]) => placeOf(label, step / count).map((value) => value + normal())),
    ),
    labels: marks.map(([label]) => label),
  };
}

function evolutionary() {
  for (const [digits, paper] of [
    [[3, 8], 2.52],
    [[1, 7], 0],
    [[2, 7], 0],
    [[8, 9], 3.22],
  ]) {
    const { points, labels } = classesOf('digits', digits);
    const diagonal = Math.hypot(...points.map((column) => extent(column)[1] - extent(column)[0]));
    const errors = [
      [3, 1 / 2],
      [5, 1 / 200],
    ].map(([width, ridge]) => {
      const task = taskOf(points, gaussian(points, width * diagonal, 100), 0.03);
      return errorOf(labels, evolved(task, { ridge, generations: 25, restarts: 10 })[0].signs).toFixed(2);
    });
    console.log(
      `mmc-evolutionary, digits ${digits.join(' v ')}: error ${errors.join(' and ')}%, paper ${paper}%`,
    );
  }
}

function leastSquares() {
  const moons = curves(250, 0.05, (label, share) => {
    const [x, y] = [Math.cos(Math.PI * share), Math.sin(Math.PI * share)];
    return label ? [1 - x, 0.5 - y] : [x, y];
  });
  for (const [name, { points, labels }, ridge, factor, paper] of [
    ['iris', benchmark('iris'), 2 ** -7, 0.7, 0.96],
    ['simulated moons', moons, 2 ** -4, 0.1, 1],
  ]) {
    const rowAt = (point) => points.map((column) => column[point]);
    const diameter = Math.sqrt(
      max(range(countOf(points)), (point) => max(distancesFrom(points, rowAt(point)))),
    );
    const table = gaussian(points, Math.SQRT2 * factor * diameter, 150);
    const scores = RUNS.map((seed) => {
      const [best] = shaken(taskOf(points, table, 0, seed, new Set(labels).size), { ridge, restarts: 5 });
      return adjustedRand(labels, best.labels).toFixed(2);
    });
    console.log(`rls-clustering, ${name}: adjusted Rand ${scores.join(', ')}, paper ${paper}`);
  }
}

function labelKernels() {
  for (const [name, wanted, slack, ...inPapers] of [
    ['heart', [-1, 1], 0.03, 24.81, 18.9],
    ['ionosphere', [-1, 1], 0.3, 24.7, 24.6],
    ['pima', [-1, 1], 0.3, 32.68, 25.5],
    ['australian', [-1, 1], 0.03, 14.06],
    ['letter', [0, 1], 0.03, 0],
  ]) {
    const { points: raw, labels } = classesOf(name, wanted);
    const points = centred(standardised(raw)).map((column) =>
      column.map((value) => value / Math.sqrt(raw.length)),
    );
    const tables = [tableOf(points), centredTable(gaussian(points, 2, 40))];
    const methods = [
      ['mmc-label-generating', marginTerms(labels.length, 1)],
      ['odm-clustering', distributionTerms(labels.length, { lambda: 10, nu: 0.6, theta: 0.2 })],
    ];
    inPapers.forEach((paper, place) => {
      const [id, terms] = methods[place];
      const errors = tables.map((table) => {
        const task = taskOf(points, table, slack);
        return errorOf(labels, labellingsOf(cuttingPlanes(task, terms, 8), task.least)[0]).toFixed(1);
      });
      console.log(`${id}, ${name}: error ${errors[0]}% linear, ${errors[1]}% Gaussian, paper ${paper}%`);
    });
  }
}

function semidefinite() {
  const { points, labels } = curves(25, 0.05, (label, share) =>
    [Math.cos, Math.sin].map((wave) => (1 + 2 * label) * wave(2 * Math.PI * share)),
  );
  const errors = [1, 2, 3].map((width) => {
    const task = taskOf(points, centredTable(gaussian(points, width, 50)), 0.1);
    return errorOf(labels, relaxedLabellings(task, { beta: 0.01, prototypes: 50, steps: 150 })[0]);
  });
  console.log(`mmc-sdp, two simulated circles: error ${errors.join(', ')}% at widths 1, 2 and 3, paper 0%`);
}

export function papers() {
  if (lacks('benchmarks')) return console.log('papers: skipped, the data is absent');
  for (const part of [evolutionary, leastSquares, labelKernels, semidefinite]) part();
}
