import { mean, sum } from 'd3-array';
import type { Placement } from './placement.ts';

/**
 * Each reference's share of the teaching. References that lie alike, as those of one run or one site do, divide one
 * share between them. Otherwise the site with the most tubes would set every gate.
 */
export function teachingShares(placements: readonly Placement[]): number[] {
  const settings = placements.map(({ shift, gain }) => [...shift, ...gain]);
  const distances = settings.map((a) => settings.map((b) => sum(a, (value, k) => (value - b[k]) ** 2)));
  // Half the mean squared distance between references is their variance, so likeness needs no scale of its own.
  const variance = mean(distances.flat())! / 2 || 1;
  const weights = distances.map((row) => 1 / sum(row, (distance) => Math.exp(-distance / variance)));
  return weights.map((weight) => weight / sum(weights));
}
