import { range, shuffler } from 'd3-array';
import { randomNormal } from 'd3-random';
import { memorySource } from '../../core/formats/byte-source.ts';
import { readFcs } from '../../core/formats/fcs/read.ts';
import { encodeFcs } from '../../core/formats/fcs/write.ts';
import { has } from '../../core/kernels/bitset.ts';
import { seededRandom } from '../../core/math/random.ts';

/** A sample from `{channel: values}`. `channels` adds to the description of some. */
export function sampleOf(values, { channels = {}, ...rest } = {}) {
  const names = Object.keys(values);
  return {
    name: 'sample',
    events: values[names[0]].length,
    channels: names.map((name) => ({
      name,
      label: null,
      range: 1024,
      storage: 'float',
      gain: 1,
      ...channels[name],
    })),
    columns: names.map((name) => Float64Array.from(values[name])),
    keywords: new Map(),
    spillover: null,
    compensated: false,
    warnings: [],
    ...rest,
  };
}

export const fcsBytes = (sample) => Buffer.concat([...encodeFcs(sample)]);
export const read = (bytes, options) => readFcs(memorySource(bytes), 'sample', options);
export const valuesOf = (sample) => sample.columns.map((column) => Array.from(column));
export const flagsOf = (set, events) => Array.from({ length: events }, (_, event) => Number(has(set, event)));

/** In random order, as an instrument gives them. Sorted events look like an unsteady acquisition. */
export function mixed({ points, labels }) {
  const order = shuffler(seededRandom(labels.length))(range(labels.length));
  const reordered = (column) => column.map((_, event) => column[order[event]]);
  return { points: points.map(reordered), labels: reordered(labels) };
}

/** Simulated round clusters, each `{centre, count}`, labelled by their place in the list. */
export function clusters(specs, seed, spread = 0.25) {
  const normal = randomNormal.source(seededRandom(seed))(0, spread);
  const rows = specs.flatMap(({ centre, count }, label) =>
    Array.from({ length: count }, () => ({ label, point: centre.map((value) => value + normal()) })),
  );
  return {
    points: specs[0].centre.map((_, k) => Float64Array.from(rows, ({ point }) => point[k])),
    labels: Uint16Array.from(rows, ({ label }) => label),
  };
}
