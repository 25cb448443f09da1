// The known classes, and their order of severity. The screens use this too, so nothing here may need Node.
import { sort } from 'd3-array';
import { InputError } from '../../errors.ts';
import { foldedLabel, listed, quoted } from '../../words.ts';

export const MOST_CLASSES = 8;
const NO_CLASS = /^(|na|n\/a|#n\/a|nan|null|unknown|\?)$/;
const MILD = /^(normal|healthy|control|negative|neg|benign|routine|no|false|0|-)( (control|donor))?s?$/;
const SEVERE = /^(urgent|severe|critical)$/;

export function isClass(text: string | undefined): text is string {
  return text !== undefined && !NO_CLASS.test(foldedLabel(text));
}

export function isSameClass(one: string, other: string): boolean {
  return foldedLabel(one) === foldedLabel(other);
}

/** Each class once, the rarest first. */
export function classesIn(known: readonly (string | undefined)[]): string[] {
  return sort(
    Map.groupBy(known.filter(isClass), foldedLabel),
    ([, own]) => own.length,
    ([key]) => key,
  ).map(([, own]) => sort(own)[0]);
}

/** Each class once, in the order that is proposed: by a few plain words, and otherwise the rarer as the more severe. */
export function proposedOrder(known: readonly (string | undefined)[]): string[] {
  const mildness = (key: string): number => Number(MILD.test(key)) - Number(SEVERE.test(key));
  return sort(classesIn(known), (name) => mildness(foldedLabel(name)));
}

/** The classes from the most severe, as the samples spell them. */
export function orderedClasses(known: readonly (string | undefined)[], order?: readonly string[]): string[] {
  const classes = proposedOrder(known);
  const names = listed(classes.map(quoted), MOST_CLASSES);
  if (classes.length < 2)
    throw new InputError(
      `it takes samples of two classes or more, and there ${names ? `is only ${names}` : 'are none'}.`,
    );
  if (classes.length > MOST_CLASSES)
    throw new InputError(`there are ${classes.length} classes, and ${MOST_CLASSES} is the limit: ${names}.`);
  if (!order) return classes;
  const places = order.map((name) => classes.findIndex((own) => isSameClass(own, name)));
  if (places.includes(-1))
    throw new InputError(
      `the order names ${quoted(order[places.indexOf(-1)])}, which no usable sample has. The classes are: ${names}.`,
    );
  if (places.length !== classes.length || new Set(places).size !== classes.length)
    throw new InputError(`the order must name each class once: ${names}.`);
  return places.map((place) => classes[place]);
}
