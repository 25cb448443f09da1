// The sequence methods on their papers' problems.
import { deviation, extent, max, mean, range, shuffler } from 'd3-array';
import { solveCuts } from '../../core/learn/methods/quality/cutting-planes.ts';
import { impulsePath } from '../../core/learn/methods/quality/impulse.ts';
import { blendPath, kernelParts } from '../../core/learn/methods/quality/two-step-svr.ts';
import { gaussianSpace } from '../../core/learn/solvers/margin/feature-space.ts';
import { partOf, scoreAt, tableOf } from '../../core/learn/solvers/margin/table.ts';
import { seededRandom } from '../../core/math/random.ts';
import { dot } from '../../core/math/vector.ts';
import { benchmark } from '../support/benchmarks.ts';
import { lacks } from '../support/data.ts';
import {
  chainError,
  classExamples,
  noisyChains,
  normalColumns,
  normalOf,
  plantedSpikes,
  statesByAlternation,
  statesByEm,
  statesByRelaxation,
} from '../support/sequences.ts';

const percents = (errors) =>
  `${(100 * mean(errors)).toFixed(2)} ± ${((100 * deviation(errors)) / Math.sqrt(errors.length)).toFixed(2)}`;

function spikes() {
  const exact = range(1, 21).filter((seed) => {
    const { x, basis, spikes: planted } = plantedSpikes(seed);
    const { repair } = impulsePath(x, basis, 'adaptive-lad', 4).at(-1);
    return repair.every((value, bin) => (value !== 0) === planted.includes(bin));
  });
  console.log(`impulse repairs exactly the planted spikes in ${exact.length} of 20 draws (20)`);
}

function pathEnds() {
  const [first, second, noise] = normalColumns(40, 3, normalOf(1));
  const y = first.map((value, k) => Math.sin(2 * value) + second[k] + 0.2 * noise[k]);
  const kernels = [[first], [second], [first, second]].map((block) =>
    gaussianSpace(
      block,
      block.map(() => 1.5),
      40,
      0,
    ).tableOf(block),
  );
  for (const lambda of [1e-3, 10]) {
    const { shares } = blendPath(kernelParts(kernels, y, range(40), lambda), y).at(-1);
    console.log(
      `two-step-svr at lambda ${lambda} ends between`,
      extent(shares)
        .map((share) => share.toFixed(3))
        .join(' and '),
    );
  }
}

/** Xu's Tables 5.1 and 5.2. */
function chains() {
  const rows = [0.05, 0.1, 0.2, 0.3].map((p) => {
    const errors = range(1, 11).map((seed) => {
      const drawn = noisyChains(p, seed);
      const start = statesByEm(drawn, seed);
      return [statesByRelaxation(drawn, 60), statesByAlternation(drawn, start), start, drawn.outputs].map(
        (paths) => chainError(drawn, paths),
      );
    });
    return [
      p,
      Object.fromEntries(
        ['cdhmm', 'acdhmm', 'hmm', 'outputs'].map((name, k) => [name, percents(errors.map((own) => own[k]))]),
      ),
    ];
  });
  console.table(Object.fromEntries(rows));
}

/** Shivaswamy's Table 4.2 at degree 1. C and B are chosen on a quarter of the rows, and scored on another. */
function digits() {
  const { points, labels } = benchmark('optdigits');
  const table = tableOf(
    points.map((column) => column.map((value) => value / 16)),
    1,
  );
  const errors = range(1, 4).map((seed) => {
    const order = shuffler(seededRandom(seed))(range(3823));
    const [learned, tuning, held] = [order.slice(0, 1911), order.slice(1911, 2867), order.slice(2867)];
    const examples = classExamples(
      partOf(table, learned),
      learned.map((row) => labels[row]),
      10,
    );
    const errorOf = (w, rows) =>
      mean(rows, (row) => {
        const scores = range(10).map((label) => scoreAt(table, row, w.subarray(label * table.width)));
        return Number(scores[labels[row]] < max(scores));
      });
    const fit = (cost, bound) => {
      const { w } = solveCuts(examples, 10 * table.width, { cost, bound, searches: 12 });
      return { w, cost, tuned: errorOf(w, tuning) };
    };
    const best = (fits) => fits.reduce((kept, next) => (next.tuned < kept.tuned ? next : kept));
    const svm = best([0.1, 1].map((cost) => fit(cost, Infinity)));
    const reach = max(examples, (example) => dot(svm.w, example.widestGap(svm.w)));
    const rmm = best([0.5, 0.8].map((share) => fit(svm.cost, 1 + share * (reach - 1))));
    return [svm, rmm].map(({ w }) => errorOf(w, held));
  });
  console.log(
    'optdigits, unbounded (3.78) and bounded (3.85):',
    [0, 1].map((k) => percents(errors.map((own) => own[k]))).join(', '),
  );
}

export function papers() {
  spikes();
  pathEnds();
  chains();
  if (!lacks('benchmarks')) digits();
}
