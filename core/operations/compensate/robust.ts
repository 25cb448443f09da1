import { summarise } from '../../kernels/columns.ts';

/** The distance between the quartiles of a normal distribution, in standard deviations. */
const QUARTILE_SPAN = 1.349;

export interface Peak {
  centre: number;
  /** The standard deviation, were the peak normal. */
  spread: number;
}

export function quantilesOf(values: Float64Array, fractions: number[]): number[] {
  return summarise(values, fractions).quantiles;
}

export function peakOf(values: Float64Array): Peak {
  const [lower, centre, upper] = quantilesOf(values, [0.25, 0.5, 0.75]);
  return { centre, spread: (upper - lower) / QUARTILE_SPAN };
}

/** At most `most` items, evenly spaced. */
export function thinned<T>(items: readonly T[], most: number): T[] {
  const step = Math.ceil(items.length / most);
  return items.filter((_, index) => index % step === 0);
}

/** The highest value of the dimmer of two classes, by Otsu's rule on a scale that is linear below `knee`. */
export function dividingValue(values: Float64Array, knee: number): number {
  const sorted = values.toSorted();
  const scaled = sorted.map((value) => Math.asinh(value / knee));
  const total = scaled.reduce((sum, value) => sum + value, 0);
  let best = { between: -1, value: sorted[0] };
  let below = 0;
  for (let count = 1; count < sorted.length; count++) {
    below += scaled[count - 1];
    const rest = sorted.length - count;
    const between = count * rest * (below / count - (total - below) / rest) ** 2;
    if (between > best.between) best = { between, value: sorted[count - 1] };
  }
  return best.value;
}
