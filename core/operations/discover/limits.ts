// What a channel's values show of the instrument's limits. Each function takes them in rising order.
import { bisectRight } from 'd3-array';
import { titleOf, type ClusterChannel } from '../../gating/models/clusters/model.ts';

/** A pile has at least this many events, and this many times as many as the values next to it. */
const PILE = 4;
const NEIGHBOURS = 4;
/** The lowest events of a cloud that thins out take this much more room than as many after them. */
const THINNING = 1.8;
const EDGE_SHARE = 0.002;
const EDGE_EVENTS = 80;
/** A few events may get past a threshold. */
const STRAY_SHARE = 0.0005;

function boundsInWords([low, high]: ClusterChannel['censor']): string {
  const rounded = (value: number): number => Number(value.toPrecision(6));
  return [low !== null && `below ${rounded(low)}`, high !== null && `above ${rounded(high)}`]
    .filter(Boolean)
    .join(' and ');
}

/** A sentence, if the channel has any limits. */
export function limitsInWords(channel: ClusterChannel): string[] {
  const [truncated, censored] = [channel.truncate, channel.censor].map(boundsInWords);
  const parts = [truncated && `truncated ${truncated}`, censored && `censored ${censored}`].filter(Boolean);
  return parts.length > 0 ? [`${titleOf(channel)} is ${parts.join(', and ')}.`] : [];
}

/** The place after the `count`th distinct value from `start`. */
function afterDistinct(sorted: Float64Array, start: number, count: number): number {
  let place = start;
  for (let seen = 0; seen < count && place < sorted.length; seen++)
    place = bisectRight(sorted, sorted[place]);
  return place;
}

/** The lowest value, if events are piled on it. */
export function lowerPile(sorted: Float64Array): number | null {
  const piled = afterDistinct(sorted, 0, 1);
  const usual = Math.max(1, (afterDistinct(sorted, piled, NEIGHBOURS) - piled) / NEIGHBOURS);
  return piled >= PILE * usual && piled < sorted.length ? sorted[0] : null;
}

export function upperPile(sorted: Float64Array): number | null {
  return lowerPile(sorted.toReversed().map((value) => -value)) === null ? null : sorted.at(-1)!;
}

/** The value at which the events begin abruptly, as they do at a trigger's threshold. */
export function lowerEdge(sorted: Float64Array): number | null {
  function isAbrupt(start: number): boolean {
    const span = Math.max(
      Math.min(EDGE_EVENTS, Math.floor(sorted.length / 8)),
      Math.ceil(EDGE_SHARE * sorted.length),
      afterDistinct(sorted, start, 9) - start,
    );
    if (span < EDGE_EVENTS / 4 || start + 6 * span > sorted.length) return false;
    const [first, third, whole, double] = [0, 1 / 3, 1, 2].map(
      (part) => sorted[start + Math.round(part * span)],
    );
    return whole - first < THINNING * (double - whole) && third - first < (whole - first) / 2;
  }
  if (isAbrupt(0)) return sorted[0];
  // Cutting the tail off any cloud would leave an edge, so the strays must end in a gap.
  const strays = Math.floor(STRAY_SHARE * sorted.length);
  for (let start = strays; start > 0; start--) {
    if (
      sorted[start] - sorted[start - 1] > 3 * (sorted[start + EDGE_EVENTS] - sorted[start]) &&
      isAbrupt(start)
    )
      return sorted[start];
  }
  return null;
}
