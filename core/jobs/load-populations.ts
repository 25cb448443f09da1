import type { Population } from '../cytometry/gates/tree.ts';
import { about, InputError, UsageError, type Warn } from '../errors.ts';
import type { LoadOptions } from '../formats/load-sample.ts';
import type { GatedSample } from '../gating/gated-sample.ts';
import { noEvents, type Bitset } from '../kernels/bitset.ts';
import { folded, listed, quoted } from '../words.ts';
import { loadGates } from './load-gates.ts';
import { loadAll, withLabels } from './load-references.ts';

/** The population with this path or, failing that, this name. */
export function populationNamed({ populations }: GatedSample, wanted: string): Population {
  const by = (key: 'path' | 'name'): typeof populations =>
    populations.filter((each) => folded(each[key]) === folded(wanted));
  const matches = by('path').length > 0 ? by('path') : by('name');
  if (matches.length === 1) return matches[0];
  const paths = listed((matches.length > 0 ? matches : populations).map(({ path }) => path));
  throw new InputError(
    matches.length > 0
      ? `${quoted(wanted)} names several populations. Give one of: ${paths}.`
      : `it has no population ${quoted(wanted)}. It has: ${paths}.`,
  );
}

export interface Loaded extends Pick<GatedSample, 'sample' | 'compensation'> {
  path: string;
  within?: Bitset;
  /** The events of the population's parent, if it has one. */
  parent?: Bitset;
}

/**
 * Samples, each with the events of `population` if one is named: under `gates`, or else by its labels. Labels do not
 * name a population that a sample lacks, so with `mayLack` it is enough that some sample has it.
 */
export function loadPopulations(
  inputs: readonly string[],
  { gates: gatesPath, population }: { gates?: string; population?: string },
  options: LoadOptions,
  warn: Warn,
  { mayLack = false } = {},
): Loaded[] {
  if (gatesPath !== undefined && population === undefined)
    throw new UsageError('--gates needs --population.');
  if (population === undefined)
    return loadAll(inputs, options, warn, (sample, { path }) => ({ sample, path }));
  const gates = gatesPath === undefined ? null : loadGates(gatesPath, options.compensation, warn);
  const all = loadAll(inputs, options, warn, (sample, source) => {
    const { path } = source;
    const note: Warn = (message) => warn(`${path}: ${message}`);
    return {
      path,
      gated: gates ? about(path, () => gates(sample, source, note)) : withLabels(sample, path, warn),
    };
  });
  const hasIt = ({ populations }: GatedSample): boolean =>
    populations.some(({ name }) => folded(name) === folded(population));
  const isOptional = mayLack && !gates && all.some(({ gated }) => hasIt(gated));
  return all.map(({ path, gated }) => {
    const { sample, compensation, membership } = gated;
    if (isOptional && !hasIt(gated)) return { path, sample, compensation, within: noEvents(sample.events) };
    const { id, parent } = about(path, () => populationNamed(gated, population));
    return {
      path,
      sample,
      compensation,
      within: membership.get(id),
      ...(parent !== null && { parent: membership.get(parent) }),
    };
  });
}
