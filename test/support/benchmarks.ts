// The public tables of data/benchmarks.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { dataPath } from './data.ts';

const textOf = (file) => gunzipSync(readFileSync(dataPath('benchmarks', file))).toString();

/** A column for each feature, and each row's label as the file has it. */
export function benchmark(name) {
  const rows = textOf(`${name}.csv.gz`)
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number));
  const columns = rows[0].map((_, j) => Float64Array.from(rows, (row) => row[j]));
  return { points: columns.slice(0, -1), labels: columns.at(-1) };
}

/** The published `{train, test}` row indices. */
export function publishedSplits(name) {
  const { train, test } = JSON.parse(textOf(`${name}.splits.json.gz`));
  return train.map((rows, index) => ({ train: rows, test: test[index] }));
}
