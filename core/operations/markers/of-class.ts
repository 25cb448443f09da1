// The markers that set one class of samples apart from the others.
import { median, sort } from 'd3-array';
import { InputError, REMEDIES } from '../../errors.ts';
import type { MarkerMethod, MethodChoice } from '../../learn/method.ts';
import { LEAST_POINTS } from '../../learn/methods/markers/stability.ts';
import { counted, listed, quoted } from '../../words.ts';
import { classesIn, isClass, isSameClass } from '../triage/classes.ts';
import { describeCohort, type SampleReader } from '../triage/describe-cohort.ts';
import { weighMarkers, type MarkerOptions, type MarkerReport } from './report.ts';

/** With more features than samples, a kernel has too little to go on. */
export const CLASS_METHOD = 'hhsvm-path';
const SUBSAMPLES = 24;
const FEW_SAMPLES = 15;

/** Those that have a class, each with its side. Of two classes, the smaller is taken unless one is `wanted`. */
export function membersOfClass<Own>(
  all: readonly Own[],
  known: readonly (string | undefined)[],
  wanted?: string,
): { name: string; members: (Own & { isInside: boolean })[] } {
  const classes = classesIn(known);
  if (classes.length < 2) throw new InputError('it takes samples of two classes or more.');
  if (wanted === undefined && classes.length > 2)
    throw new InputError(`there are ${classes.length} classes. ${REMEDIES.chooseClass}: ${listed(classes)}.`);
  const name = classes.find((own) => wanted === undefined || isSameClass(own, wanted));
  if (name === undefined)
    throw new InputError(`there is no class ${quoted(wanted!)}. There are: ${listed(classes)}.`);
  const members = all.flatMap((own, index) =>
    isClass(known[index]) ? [{ ...own, isInside: isSameClass(known[index], name) }] : [],
  );
  return { name, members };
}

/** A marker stands for its level in every population, and each frequency for itself. */
export function markersOfMembers(
  members: readonly (SampleReader & { isInside: boolean })[],
  choice: MethodChoice<MarkerMethod>,
  options: MarkerOptions,
  onFailure: (reader: SampleReader, message: string) => void,
): MarkerReport {
  const table = describeCohort(members, options);
  for (const { member, message } of table.failures) onFailure(members[member], message);
  const samples = sort(table.samples, ({ fingerprint }) => fingerprint);
  const y = Int8Array.from(samples, ({ member }) => (members[member].isInside ? 1 : -1));
  const inside = y.filter((sign) => sign > 0).length;
  const outside = y.length - inside;
  if (Math.min(inside, outside) < LEAST_POINTS)
    throw new InputError(
      `the class has ${counted(inside, 'sample')} and the others ${outside}. It takes ${LEAST_POINTS} of each.`,
    );
  if (Math.min(inside, outside) < FEW_SAMPLES)
    options.warn?.(
      `One side has only ${counted(Math.min(inside, outside), 'sample')}, so these figures are rough.`,
    );
  if (new Set(samples.map(({ fingerprint }) => fingerprint)).size < samples.length)
    options.warn?.('Some samples hold the same events, which makes the accuracy look better than it is.');
  for (const { name, cautions } of table.samples)
    for (const caution of cautions) options.warn?.(`${name}: ${caution}.`);

  const points = table.features.map((_, l) => {
    const usual = median(samples, ({ values }) => values[l]) ?? 0;
    return Float64Array.from(samples, ({ values }) => (Number.isNaN(values[l]) ? usual : values[l]));
  });
  const features = table.features.map(({ marker, population }) => {
    const { path, name } = table.populations[population];
    return marker === null ? { marker: `Share of ${path}`, where: null } : { marker, where: path || name };
  });
  const weighed = weighMarkers({ points, y }, features, choice, SUBSAMPLES, options);
  return { ...weighed, unit: 'sample', inside, outside, plots: [] };
}
