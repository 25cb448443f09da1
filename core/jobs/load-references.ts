import type { Sample } from '../cytometry/sample.ts';
import { about, InputError, type Warn } from '../errors.ts';
import { findLabels, findSamples } from '../formats/find-samples.ts';
import { loadSample, sourcesOf, type LoadOptions, type SampleSource } from '../formats/load-sample.ts';
import { readText } from '../formats/read-text.ts';
import { parseLabels } from '../formats/tables/labels.ts';
import { MAX_TABLE_MEGABYTES } from '../formats/tables/table.ts';
import { labelledBy, type GatedSample } from '../gating/gated-sample.ts';
import { loadGates } from './load-gates.ts';

/** A sample under the labels that lie beside its file. */
export function withLabels(sample: Sample, samplePath: string, warn: Warn): GatedSample {
  const path = about(samplePath, () => findLabels(samplePath));
  return about(path, () =>
    labelledBy(sample, parseLabels(readText(path, MAX_TABLE_MEGABYTES, (note) => warn(`${path}: ${note}`)))),
  );
}

/** For a job that needs every sample. One that fails stops it, since leaving it out would change the result. */
export function loadAll<T>(
  inputs: readonly string[],
  options: LoadOptions,
  warn: Warn,
  use: (sample: Sample, source: SampleSource) => T,
): T[] {
  const { files, failures } = findSamples(inputs);
  if (failures.length > 0) throw new InputError(failures[0].message);
  // A shell's *.csv also matches the labels.
  const sources = files
    .filter(({ path }) => !/\.labels\.csv(\.gz)?$/i.test(path))
    .flatMap((file) => sourcesOf(file, options.dataset));
  if (sources.length === 0) throw new InputError('these are labels. Name the samples that they belong to.');
  return sources.map((source) => {
    const sample = loadSample(source, options);
    for (const warning of sample.warnings) warn(`${source.path}: ${warning}`);
    return use(sample, source);
  });
}

/** Gated samples to learn from. */
export function loadReferences(
  inputs: readonly string[],
  gatesPath: string | undefined,
  options: LoadOptions,
  warn: Warn,
): GatedSample[] {
  const gates = gatesPath === undefined ? null : loadGates(gatesPath, options.compensation, warn);
  return loadAll(inputs, options, warn, (sample, source) =>
    gates
      ? about(source.path, () => gates(sample, source, (note) => warn(`${source.path}: ${note}`)))
      : withLabels(sample, source.path, warn),
  );
}
