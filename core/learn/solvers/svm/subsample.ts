import { range, sum } from 'd3-array';
import { type Random, seededRandom } from '../../../math/random.ts';
import type { LabelledPoints } from '../../method.ts';
import { joined, pick } from '../../points.ts';
import type { WeightedPoints } from './one-against-one.ts';

/** What counts the same: each event, or each class. */
export type Balance = 'events' | 'classes';

/** Equal shares of `most`, where what a small class cannot use goes to the others. */
function quotasOf(counts: readonly number[], most: number): number[] {
  const quotas = counts.map(() => 0);
  const rising = range(counts.length).sort((a, b) => counts[a] - counts[b]);
  rising.forEach((label, turn) => {
    const share = Math.floor((most - sum(quotas)) / (counts.length - turn));
    quotas[label] = Math.min(counts[label], Math.max(1, share));
  });
  return quotas;
}

/** Says of each of `count` items in turn whether to take it, so that any `quota` of them are as likely. */
function chooser(count: number, quota: number, random: Random): () => boolean {
  let left = count;
  let wanted = quota;
  return () => {
    const taken = random() * left-- < wanted;
    wanted -= Number(taken);
    return taken;
  };
}

/** At most `most` of the pooled events, with rare classes whole. Weights make up for those left out. */
export function stratifiedSubsample(
  references: readonly LabelledPoints[],
  classes: number,
  { most, balance, seed }: { most: number; balance: Balance; seed: number },
): Required<WeightedPoints> {
  const counts = range(classes).map(() => 0);
  for (const { labels } of references) for (const label of labels) counts[label]++;
  const quotas = quotasOf(counts, most);
  const takes = counts.map((count, label) => chooser(count, quotas[label], seededRandom(seed, label)));

  const parts = references.map(({ points, labels }) => {
    const taken: number[] = [];
    labels.forEach((label, event) => takes[label]() && taken.push(event));
    return { points: pick(points, taken), labels: taken.map((event) => labels[event]) };
  });
  const labels = Uint16Array.from(parts.flatMap((part) => part.labels));
  const evenShare = sum(counts) / counts.filter((count) => count > 0).length;
  const weightOf = counts.map((count, label) => (balance === 'events' ? count : evenShare) / quotas[label]);
  return {
    points: joined(parts.map(({ points }) => points)),
    labels,
    weights: Float64Array.from(labels, (label) => weightOf[label]),
  };
}
