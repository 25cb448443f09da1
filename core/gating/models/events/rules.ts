import { sort } from 'd3-array';
import { grouped } from '../../../words.ts';
import { featureTitle, intensityAt } from '../../features.ts';
import { methodOf, type EventModel } from './model.ts';

const SHOWN = 4;

function rounded(value: number): string {
  const short = Number(value.toPrecision(3));
  return Math.abs(short) >= 1000 ? grouped(short) : String(short);
}

/**
 * The weightiest rules of a population, as in "CD4 above 1,200 (41%)". Most methods have none. Nor has a population
 * of several classes, which its parts describe.
 */
export function rulesInWords(model: EventModel, classes: readonly number[]): string[] {
  const all = (classes.length === 1 && methodOf(model).rulesOf?.(model.learned)) || [];
  return sort(
    all.filter(({ label }) => label === classes[0]),
    ({ weight }) => -weight,
  )
    .slice(0, SHOWN)
    .map(({ feature, side, threshold, weight }) => {
      const level = rounded(intensityAt(model.features[feature], threshold));
      return `${featureTitle(model.features[feature])} ${side} ${level} (${Math.round(100 * weight)}%)`;
    });
}
