// The marker methods against each other, and beside their papers' figures. SLUICE_BENCH_PARTS picks some of the parts.
import { globSync } from 'node:fs';
import { greatest, least, mean, range, shuffler } from 'd3-array';
import type { Contrast } from '../../core/learn/method.ts';
import { weighByTurns, weighInFull } from '../../core/learn/methods/markers/feature-weights.ts';
import type { Selection } from '../../core/learn/methods/markers/objectives.ts';
import { stabilityOf } from '../../core/learn/methods/markers/stability.ts';
import { pick, scaled } from '../../core/learn/points.ts';
import { chooseAmong, MARKER_METHODS } from '../../core/learn/registry.ts';
import { valuesOn, type Plane } from '../../core/learn/solvers/linear/plane.ts';
import { planeAtL1 } from '../../core/learn/solvers/path/elastic-net.ts';
import { drsvmPath, hhsvmPath } from '../../core/learn/solvers/path/svm-paths.ts';
import { cSvc } from '../../core/learn/solvers/svm/classify.ts';
import { valuesOf } from '../../core/learn/solvers/svm/machine.ts';
import { seededRandom } from '../../core/math/random.ts';
import type { Vector } from '../../core/math/vector.ts';
import { markersOfPopulation } from '../../core/operations/markers/of-population.ts';
import { benchmark } from '../support/benchmarks.ts';
import { standardised } from '../support/clouds.ts';
import { dataPath, lacks } from '../support/data.ts';
import { drawByRule, noisyTCells, RULES } from '../support/marker-sets.ts';
import { drawWang, WANG_SETS } from '../support/wang-sets.ts';
import { runParts } from './peers.ts';

const IDS = ['ao-i', 'ao-i:margin=fixed', 'ao-ii', 'full-fs', 'hhsvm-path'];
const percent = (share?: number): string => (100 * share!).toFixed(1);
const errorOf = (scores: Float64Array, y: Int8Array): number =>
  mean(scores, (f, i) => Number(f > 0 !== y[i] > 0))!;

function timed<T>(work: () => T): [T, number] {
  const start = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(start);
  return [result, (user + system) / 1e6];
}

function simulated(): void {
  console.log(
    'Simulated rules among 15 channels, 3 subsamples each: percent right, and ! where the list is not the true one',
  );
  for (const id of IDS) {
    const [cells, seconds] = timed(() =>
      Object.entries(RULES).map(([name, rule]) => {
        const contrast = drawByRule(rule, 2000, 15, seededRandom(101), 0.2);
        const options = { groups: range(15), rounds: 3, seed: 1 };
        const { accuracy, chosen } = stabilityOf(contrast, chooseAmong(MARKER_METHODS, id), options);
        const isTrue = chosen.length === rule.signals && chosen.every((l) => l < rule.signals);
        return `${name} ${percent(accuracy)}${isTrue ? '' : '!'}`;
      }),
    );
    console.log(id, cells.join(', '), `${(seconds / 12).toFixed(2)} s a subsample`);
  }
}

function tCells(): void {
  if (lacks('cohorts/hipc-tcell')) return console.log('Skipped: hipc-tcell is absent.');
  console.log('CD8 Naive in hipc-tcell, with 8 channels of simulated noise');
  const names = globSync('*.fcs', { cwd: dataPath('cohorts/hipc-tcell') }).map((file) => file.slice(0, -4));
  const all = names.toSorted().map((name) => noisyTCells(name, 'CD8 Naive'));
  const runs = [...IDS.map((id) => [id, all] as const), ...all.map((source) => [IDS[0], [source]] as const)];
  for (const [id, sources] of runs) {
    const name = sources.length > 1 ? 'all samples' : sources[0].sample.name;
    const [{ markers, accuracy }, seconds] = timed(() =>
      markersOfPopulation(sources, chooseAmong(MARKER_METHODS, id)),
    );
    const kept = markers
      .filter(({ frequency }) => frequency > 0)
      .map((row) => `${row.chosen ? '*' : ''}${row.name} ${8 * row.frequency}`);
    console.log(id, name, percent(accuracy), kept.join(', '), `${seconds.toFixed(1)} s`);
  }
}

/** The penalties are chosen on validation points, and the error is that of other points. */
function wang(): void {
  const REPEATS = 8;
  const rows = [
    ['DrSVM', drsvmPath, 'A', 50, 10, 2000, 13.9],
    ['DrSVM', drsvmPath, 'B', 50, 10, 2000, 14.0],
    ['DrSVM', drsvmPath, 'B', 25, 300, 2000, 13.9],
    ['HHSVM', hhsvmPath, 'I', 25, 300, 50, 13.3],
    ['HHSVM', hhsvmPath, 'II', 25, 300, 50, 14.3],
  ] as const;
  for (const [name, pathOf, set, each, features, validating, paper] of rows) {
    const errors = range(REPEATS).map((repeat) => {
      const random = seededRandom(repeat, 4);
      const [train, valid, test] = [each, validating / 2, 1500].map((count) =>
        drawWang(WANG_SETS[set], [count, count], features, random),
      );
      const planes = [1, 10, 100].flatMap((l2) => {
        const path = pathOf(train.points, train.y, l2, { mostFeatures: 60 });
        return range(1, 25).map((step) => planeAtL1(path, path[0].l1 * 0.88 ** step));
      });
      const errorOn = ({ points, y }: Contrast, plane: Plane): number => errorOf(valuesOn(plane, points), y);
      return errorOn(
        test,
        least(planes, (plane) => errorOn(valid, plane))!,
      );
    });
    const spread = Math.sqrt(mean(errors, (error) => (error - mean(errors)!) ** 2)! / (REPEATS - 1));
    console.log(
      `${name}, set ${set}, n ${2 * each}, p ${features}: ${percent(mean(errors))} ± ${percent(spread)}, paper ${paper}`,
    );
  }
}

const WEIGHERS: Record<string, (selection: Selection, start: Vector) => Vector> = {
  'AO-II': (selection, start) => weighByTurns(selection, start, { mode: 'ao-ii', turns: 5, steps: 20 }),
  'AO-I': (selection, start) => weighByTurns(selection, start, { mode: 'ao-i', turns: 12, steps: 4 }),
  'FULL-FS': (selection, start) => weighInFull(selection, start, { steps: 30, tolerance: 1e-5 }),
};

/** Table 7.4. Two thirds learn, of which a quarter first serves to choose between two pairs of C and mu. */
function tayal(): void {
  if (lacks('benchmarks')) return console.log('Skipped: the benchmarks are absent.');
  const SPLITS = 2;
  const rows = [
    ['ionosphere', 'AO-II'],
    ['ionosphere', 'AO-I'],
    ['ionosphere', 'FULL-FS'],
    ['wdbc', 'AO-II'],
    ['sonar', 'AO-II'],
  ];
  for (const [name, method] of rows) {
    const table = benchmark(name);
    const points = standardised(table.points.filter((column) => column.some((x) => x !== column[0])));
    const partOf = (places: number[]): Contrast => ({
      points: pick(points, places),
      y: Int8Array.from(places, (i) => table.labels[i]),
    });
    const trial = (train: Contrast, test: Contrast, [C, mu]: number[]): { error: number; kept: number } => {
      const z = WEIGHERS[method](
        { ...train, C, mu },
        points.map(() => 1 / Math.sqrt(points.length)),
      );
      const machine = cSvc({ ...train, points: scaled(train.points, z) }, { kind: 'gaussian', gamma: 1 }, C);
      return {
        error: errorOf(valuesOf(machine, scaled(test.points, z)), test.y),
        kept: z.filter(Boolean).length,
      };
    };
    const results = range(SPLITS).map((split) => {
      const order = shuffler(seededRandom(split))(range(table.labels.length));
      const [half, most] = [1 / 2, 2 / 3].map((share) => Math.round(share * order.length));
      const [inner, valid, train, test] = [[0, half], [half, most], [0, most], [most]].map((ends) =>
        partOf(order.slice(...ends)),
      );
      const best = greatest(
        [
          [0.5, 1],
          [2, 4],
        ],
        (pair) => -trial(inner, valid, pair).error,
      )!;
      return trial(train, test, best);
    });
    console.log(
      `${method}, ${name}: error ${percent(mean(results, ({ error }) => error))}, ${mean(results, ({ kept }) => kept)} kept`,
    );
  }
}

await runParts({ simulated, tCells, wang, tayal });
