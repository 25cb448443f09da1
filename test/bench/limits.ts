// How near the machine's limits the hot loops run: reading and gating beside a copy of the same bytes, and the kernel
// products beside NumPy's BLAS. All on one thread. SLUICE_BENCH_PARTS names one of: copy, blas, start.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'd3-array';
import { applyTree, applyShape } from '../../core/cytometry/gates/membership.ts';
import { readerOf } from '../../core/cytometry/readings.ts';
import { loadSample } from '../../core/formats/load-sample.ts';
import { allEvents } from '../../core/kernels/bitset.ts';
import { layers, WIDTH } from '../../core/kernels/low-rank.ts';
import { kernels } from '../../core/kernels/native.ts';
import { kernelRow, kernelSums, tilesOf } from '../../core/kernels/svm.ts';
import { seededRandom } from '../../core/math/random.ts';
import { CLI } from '../support/cli.ts';
import { largeSample, largeTree } from './large-sample.ts';
import { measure, processorSeconds, python, runParts, seconds } from './peers.ts';

interface Cost {
  wall: number;
  processor: number;
}

const RUNS = 30;
kernels.setThreads(1);

/** The least of several runs, since other work on the machine can only add to it. */
function costOf(work: () => unknown, repeats = 1): Cost {
  const least = { wall: Infinity, processor: Infinity };
  for (let run = 0; run < RUNS; run++) {
    const before = processorSeconds();
    least.wall = Math.min(least.wall, seconds(() => range(repeats).forEach(work)) / repeats);
    least.processor = Math.min(least.processor, (processorSeconds() - before) / repeats);
  }
  return least;
}

function report(title: string, ours: Cost, theirs: Cost, target: number): void {
  const both = (key: keyof Cost): string =>
    `${Number((1000 * ours[key]).toPrecision(3))} ms against ${Number((1000 * theirs[key]).toPrecision(3))}, ${(ours[key] / theirs[key]).toFixed(2)} times`;
  console.log(`${title}: ${both('wall')}; processor ${both('processor')} (target: ${target})`);
}

function copy(): void {
  const source = { path: largeSample().fcs, name: 'million' };
  const [bytes, sample, tree] = [new Uint8Array(readFileSync(source.path)), loadSample(source), largeTree()];
  const spare = bytes.slice();
  const inPlace = costOf(() => spare.set(bytes));
  // Reading must get its memory from the system, as this copy does.
  const reading = costOf(() => loadSample(source));
  report(
    'Reading 80 MB, beside a copy into new memory',
    reading,
    costOf(() => bytes.slice()),
    3,
  );
  report('Reading 80 MB, beside a copy into used memory', reading, inPlace, 3);

  const values = new Float64Array(2 * sample.events);
  const columns = [values.subarray(0, sample.events), values.subarray(sample.events)];
  const [all, pair] = [allEvents(sample.events), values.slice()];
  for (const { shape } of tree.gates.slice(0, 3)) {
    shape.dimensions.forEach((dimension, axis) => readerOf(sample, dimension)(columns[axis], 0));
    const gating = costOf(() => applyShape(shape, all, columns), 5);
    report(
      `One ${shape.kind}, beside a copy of its two columns`,
      gating,
      costOf(() => pair.set(values), 5),
      3,
    );
  }
  const whole = costOf(() => applyTree(sample, tree));
  report('Compensation, scales and 20 gates, beside a copy of the 80 MB', whole, inPlace, 3);
}

function blas(): void {
  const random = seededRandom(1);
  const doubles = (length: number): Float64Array => new Float64Array(length).map(random);
  const singles = (length: number): Float32Array => new Float32Array(length).map(random);
  function race(title: string, task: [string, ...number[]], work: () => unknown, repeats: number): void {
    const script = join(import.meta.dirname, 'multiply_with_numpy.py');
    const { least } = measure(python(), [script, ...[RUNS, repeats, ...task].map(String)]);
    report(title, costOf(work, repeats), least, 1.5);
  }

  const [points, centres] = [8192, 500];
  for (const features of [8, 30]) {
    const columns = range(features).map(() => doubles(points));
    const kernel = { kind: 'gaussian', gamma: 1 / features } as const;
    const [out, tiles] = [doubles(points), tilesOf(columns, range(points))];
    race(
      `An RBF row, ${points} by ${features}`,
      ['row', points, features],
      () => kernelRow(out, kernel, tiles, 0),
      200,
    );
    const expansion = {
      centres: doubles(centres * features),
      starts: Uint32Array.from(range(centres + 1)),
      targets: new Uint32Array(centres),
      weights: doubles(centres),
      constants: doubles(1),
    };
    const score = (): unknown => kernelSums(kernel, expansion, columns, out);
    race(
      `RBF scores, ${points} by ${features} on ${centres} centres`,
      ['scores', points, features, centres],
      score,
      1,
    );
  }
  for (const [outputs, inputs] of [
    [64, 64],
    [96, 16],
    [12, 176],
  ]) {
    const [left, weights, right] = [outputs * WIDTH, outputs * inputs, inputs * WIDTH].map(singles);
    const shape = [outputs, inputs, WIDTH];
    race(
      `A layer, ${shape.join(' by ')}`,
      ['layer', ...shape],
      () => layers.weighRows(left, weights, right),
      500,
    );
    race(`Its gradient`, ['gradient', ...shape], () => layers.addRowProducts(weights, left, right), 500);
  }
}

function start(): void {
  const [bare, help] = [
    ['-e', ''],
    [CLI, '--help'],
  ].map((args) => costOf(() => execFileSync(process.execPath, args)).wall);
  console.log(
    `--help: ${Math.round(1000 * (help - bare))} ms beyond the runtime's ${Math.round(1000 * bare)} (target: 150)`,
  );
}

await runParts({ copy, blas, start });
