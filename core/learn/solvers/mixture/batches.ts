// Samples of the points on which EM costs little. A plain random sample would lose a rare population, so these are
// drawn by strata, and weighted to stand for all the points.
import { sum } from 'd3-array';
import type { Random } from '../../../math/random.ts';
import type { Assignment } from './e-step.ts';
import { type Observations, subsetOf } from './observations.ts';

/** The share of the points that count as badly explained. */
const STRAY_SHARE = 0.02;
const PROBES = 20_000;

export interface Strata {
  /** For each point. */
  labels: Uint16Array;
  counts: number[];
}

/** Each component's points, and last those that their component explains worst. */
export function strataOf({ labels, logDensities }: Assignment, components: number): Strata {
  const counts = new Float64Array(components + 1);
  const usual = new Float64Array(components);
  for (let point = 0; point < labels.length; point++) {
    counts[labels[point]]++;
    usual[labels[point]] += logDensities[point];
  }
  usual.forEach((total, label) => (usual[label] = total / counts[label]));
  const fitOf = (point: number): number => logDensities[point] - usual[labels[point]];
  const probes = Float64Array.from({ length: PROBES }, (_, probe) =>
    fitOf(Math.floor((probe * labels.length) / PROBES)),
  );
  const poor = probes.sort()[STRAY_SHARE * PROBES];

  const strata = labels.slice();
  for (let point = 0; point < labels.length; point++) {
    if (fitOf(point) >= poor) continue;
    counts[labels[point]]--;
    counts[(strata[point] = components)]++;
  }
  return { labels: strata, counts: [...counts] };
}

/** `quotas` says how many to draw from each stratum. */
function drawn(
  all: Observations,
  { labels, counts }: Strata,
  quotas: readonly number[],
  random: Random,
): Observations {
  const left = [...counts];
  const wanted = quotas.map((quota, label) => Math.min(counts[label], Math.ceil(quota)));
  const weights = counts.map((count, label) => count / wanted[label]);
  const indices: number[] = [];
  const factors: number[] = [];
  for (let point = 0; point < labels.length; point++) {
    const label = labels[point];
    if (random() * left[label]-- >= wanted[label]) continue;
    wanted[label]--;
    indices.push(point);
    factors.push(weights[label]);
  }
  return subsetOf(all, indices, factors);
}

/** About one and a half times `size` points, in which small components and strays have more than their share. */
export function batchOf(all: Observations, strata: Strata, size: number, random: Random): Observations {
  const total = sum(strata.counts);
  const last = strata.counts.length - 1;
  const quotas = strata.counts.map((count, label) =>
    label === last ? size / 3 : Math.max((size * count) / total, size / last / 3),
  );
  return drawn(all, strata, quotas, random);
}

/** A plain random sample, in which each point stands for itself alone. */
export function sampleOf(all: Observations, size: number, random: Random): Observations {
  const count = all.places.length;
  if (count <= size) return all;
  const sample = drawn(all, { labels: new Uint16Array(count), counts: [count] }, [size], random);
  return { ...sample, weights: undefined, total: size };
}
