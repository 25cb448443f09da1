import type { GatedSample } from '../analysis/autogate/reference.ts';
import type { Sample } from '../cytometry/sample.ts';
import { about, InputError, UsageError, type Warn } from '../errors.ts';
import type { LoadOptions } from '../formats/load-sample.ts';
import type { Bitset } from '../kernels/bitset.ts';
import { folded, listed, quoted } from '../words.ts';
import { loadGates } from './load-gates.ts';
import { loadAll, withLabels } from './load-references.ts';

/** The events of the population with this path or, failing that, this name. */
export function eventsNamed({ populations, membership }: GatedSample, wanted: string): Bitset {
  const by = (key: 'path' | 'name'): typeof populations =>
    populations.filter((each) => folded(each[key]) === folded(wanted));
  const matches = by('path').length > 0 ? by('path') : by('name');
  if (matches.length === 1) return membership.get(matches[0].id)!;
  const paths = listed((matches.length > 0 ? matches : populations).map(({ path }) => path));
  throw new InputError(
    matches.length > 0
      ? `${quoted(wanted)} names several populations. Give one of: ${paths}.`
      : `it has no population ${quoted(wanted)}. It has: ${paths}.`,
  );
}

/** Samples, each with the events of `population` if one is named: under `gates`, or else by its labels. */
export function loadPopulations(
  inputs: readonly string[],
  { gates: gatesPath, population }: { gates?: string; population?: string },
  options: LoadOptions,
  warn: Warn,
): { sample: Sample; path: string; within?: Bitset }[] {
  if (gatesPath !== undefined && population === undefined)
    throw new UsageError('--gates needs --population.');
  const gates = gatesPath === undefined ? null : loadGates(gatesPath, options.compensation, warn);
  return loadAll(inputs, options, warn, (sample, source) => {
    const { path } = source;
    if (population === undefined) return { sample, path };
    return about(path, () => {
      const gated =
        gates?.(sample, source, (note) => warn(`${path}: ${note}`)) ?? withLabels(sample, path, warn);
      return { sample: gated.sample, path, within: eventsNamed(gated, population) };
    });
  });
}
