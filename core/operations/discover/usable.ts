// Channels that would tell a mixture nothing, or make it singular.
import { range, sum } from 'd3-array';
import { readAll } from '../../cytometry/readings.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { thinned } from '../../cytometry/scales/default-scale.ts';
import { InputError, type Warn } from '../../errors.ts';
import { titleOf, type ClusterChannel } from '../../gating/models/clusters/model.ts';
import { dimensionOf } from '../../gating/models/clusters/read.ts';
import { summarise } from '../../kernels/columns.ts';
import type { LimitedPoints } from '../../learn/solvers/mixture/observations.ts';

const PROBES = 5000;
/** Two channels that agree this closely differ by rounding alone. */
const SAME = 1 - 1e-9;

/** Leaves out the channels that have no value at all, which would otherwise cost every event. */
export function filled(
  channels: readonly ClusterChannel[],
  [sample]: readonly Sample[],
  warn: Warn,
): ClusterChannel[] {
  const probe = thinned(sample, PROBES);
  return channels.filter((channel) => {
    const isEmpty = probe.events > 0 && !readAll(probe, dimensionOf(channel)).some(Number.isFinite);
    if (isEmpty) warn(`${titleOf(channel)} was left out, since it has no values.`);
    return !isEmpty;
  });
}

function areAlike(a: Float64Array, b: Float64Array): boolean {
  const correlation = (step: number): number => {
    const places = range(0, a.length, step);
    const [x, y] = [a, b].map((column) => Float64Array.from(places, (place) => column[place]));
    const [p, q] = [summarise(x).mean, summarise(y).mean];
    const product = (u: Float64Array, m: number, v: Float64Array, n: number): number =>
      sum(u, (value, k) => (value - m) * (v[k] - n));
    return Math.abs(product(x, p, y, q)) / Math.sqrt(product(x, p, x, p) * product(y, q, y, q));
  };
  // A glance clears nearly every pair.
  return a.length > 2 && !(correlation(Math.ceil(a.length / 50)) < SAME) && correlation(1) >= SAME;
}

/** The places of the channels to keep. */
export function usableAmong(
  { points, sides }: LimitedPoints,
  channels: readonly ClusterChannel[],
  warn: Warn,
): number[] {
  const kept: number[] = [];
  const faults: string[] = [];
  points.forEach((column, index) => {
    const twin = (): number | undefined => kept.find((other) => areAlike(points[other], column));
    const fault =
      sides[index]?.includes(0) === false
        ? 'all its events are at the limits of its range'
        : column.every((value) => value === column[0])
          ? 'all its events have one value'
          : twin() !== undefined && `it repeats ${titleOf(channels[twin()!])}`;
    if (fault) faults.push(`${titleOf(channels[index])} was left out, since ${fault}.`);
    else kept.push(index);
  });
  if (kept.length === 0) throw new InputError(`no channel is left to cluster on. ${faults.join(' ')}`);
  faults.forEach((fault) => warn(fault));
  return kept;
}
