// A count of rare events, and what may be said of it.
import * as z from 'zod';

/** For 95%. */
const Z = 1.959964;

export const criteriaSchema = z.object({
  /** The share of background events that may be selected. */
  rate: z.number().min(1e-8).max(0.5),
  /** The limits of detection and of quantification, in events. */
  detection: z.int().min(0),
  quantification: z.int().min(0),
});
export type Criteria = z.infer<typeof criteriaSchema>;

export const USUAL_CRITERIA: Criteria = { rate: 1e-4, detection: 20, quantification: 50 };

export type Finding =
  | 'below the limit of detection'
  | 'no more than background'
  | 'below the limit of quantification'
  | 'quantified';

export interface Burden {
  events: number;
  count: number;
  /** Where the count of another such tube would lie on average, 19 times in 20. */
  interval: [number, number];
  /** The count that false positives alone are expected to make. */
  background: number;
  finding: Finding;
}

/** Byar's approximation to the exact interval of a Poisson mean. */
export function intervalOf(count: number): [number, number] {
  const bound = (n: number, side: number): number =>
    n * (1 - 1 / (9 * n) + (side * Z) / (3 * Math.sqrt(n))) ** 3;
  return [count > 0 ? bound(count, -1) : 0, bound(count + 1, 1)];
}

/** The rate is a share of the `whole` sample, also where only some `events` of it are looked at. */
export function burdenOf(
  count: number,
  events: number,
  { rate, detection, quantification }: Criteria,
  whole = events,
): Burden {
  const [low, high] = intervalOf(count);
  const background = rate * (whole - count);
  const finding: Finding =
    count < detection
      ? 'below the limit of detection'
      : low <= background
        ? 'no more than background'
        : count < quantification
          ? 'below the limit of quantification'
          : 'quantified';
  return { events, count, interval: [low, Math.min(events, high)], background, finding };
}
