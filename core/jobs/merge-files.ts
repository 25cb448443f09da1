import { basename, dirname, join, resolve } from 'node:path';
import type { Sample } from '../cytometry/sample.ts';
import { InputError, type Warn } from '../errors.ts';
import { MERGE_KEYWORD } from '../formats/fcs/keywords.ts';
import { encodeFcs } from '../formats/fcs/write.ts';
import { failureOf, findSamples, type Failure } from '../formats/find-samples.ts';
import { forEachSource, loadSample, type LoadOptions, type SampleSource } from '../formats/load-sample.ts';
import { formatCsv, type Cell } from '../formats/tables/write-csv.ts';
import { writeWhole } from '../formats/write-file.ts';
import { mergeTubes, type Merged, type MergeOptions } from '../operations/merge/merge-tubes.ts';
import {
  hasTwins,
  likelyRule,
  requireRule,
  specimensBy,
  type Rule,
  type TubeFile,
} from '../operations/merge/specimens.ts';
import { panelOf } from '../session/files.ts';
import { counted, distinctNames, fileName, listed } from '../words.ts';
import { loadAll } from './load-references.ts';

export interface MergeJob {
  inputs: readonly string[];
  options: MergeOptions;
  load: LoadOptions;
  warn: Warn;
  /** Throws if the file is an input. */
  guard(out: string, inputs: string[]): void;
  onMerged(path: string, merged: Merged): void;
}

function tubeOf({ keywords, channels }: Sample, source: SampleSource): TubeFile & { source: SampleSource } {
  return {
    name: source.name,
    folder: basename(dirname(resolve(source.path))),
    keywords,
    panel: panelOf(channels),
    source,
  };
}

/** All the inputs are one specimen's. */
export function mergeInto(out: string, { inputs, options, load, warn, guard, onMerged }: MergeJob): void {
  const tubes = loadAll(inputs, load, warn, (sample, source) => ({ ...tubeOf(sample, source), sample }));
  guard(
    out,
    tubes.map(({ source }) => source.path),
  );
  const rule = likelyRule(tubes);
  const names = rule ? specimensBy(tubes, rule).specimens.map(({ name }) => name) : [];
  if (names.length > 1 && hasTwins({ tubes }))
    throw new InputError(
      `these tubes seem to be of several specimens: ${listed(names)}. Give a folder as --out to merge each.`,
    );
  const merged = mergeTubes(
    tubes.map(({ sample }) => sample),
    options,
    warn,
  );
  writeWhole(out, encodeFcs(merged.sample));
  onMerged(out, merged);
}

/** Specimen by specimen. One that fails stops no other. */
export function mergeEach(
  folder: string,
  given: Rule | undefined,
  {
    inputs,
    options,
    load,
    warn,
    guard,
    onMerged,
    onFailure,
  }: MergeJob & { onFailure(failure: Failure): void },
): void {
  const { files, failures } = findSamples(inputs);
  failures.forEach(onFailure);
  const tubes: ReturnType<typeof tubeOf>[] = [];
  const survey = (source: SampleSource): unknown => tubes.push(tubeOf(loadSample(source, load), source));
  for (const file of files) forEachSource(file, load.dataset, survey, onFailure);
  // An earlier run's results may lie among the inputs.
  const originals = tubes.filter(({ keywords }) => !keywords.has(MERGE_KEYWORD));
  if (originals.length === 0) throw new InputError('there are no tubes to merge.');
  const rule = given ?? requireRule(originals);
  const { specimens, strays } = specimensBy(originals, rule);
  if (!given) warn(`Tubes were grouped by ${rule.description}. Check them in merges.csv.`);
  for (const { source } of strays)
    onFailure(failureOf(source.path, new InputError(`${rule.description} gives it no specimen.`)));

  const rows: Cell[][] = [];
  const names = distinctNames(specimens.map(({ name }) => fileName(name)));
  specimens.forEach((specimen, index) => {
    const out = join(folder, `${names[index]}.fcs`);
    const note: Warn = (message) => warn(`${specimen.name}: ${message}`);
    guard(
      out,
      originals.map(({ source }) => source.path),
    );
    try {
      if (hasTwins(specimen))
        throw new InputError(
          `some of its ${counted(specimen.tubes.length, 'tube')} have the same markers, so they may not be of one specimen.`,
        );
      const samples = specimen.tubes.map(({ source }) => loadSample(source, load));
      for (const { name, warnings } of samples) warnings.forEach((warning) => note(`${name}: ${warning}`));
      const merged = mergeTubes(samples, options, note);
      writeWhole(out, encodeFcs(merged.sample));
      rows.push(
        ...specimen.tubes.map(({ source }, tube): Cell[] => [
          specimen.name,
          tube + 1,
          source.path,
          samples[tube].events,
          merged.quality.figure,
        ]),
      );
      onMerged(out, merged);
    } catch (error) {
      onFailure(failureOf(specimen.name, error));
    }
  });
  if (rows.length > 0)
    writeWhole(
      join(folder, 'merges.csv'),
      formatCsv([['specimen', 'tube', 'file', 'events', 'quality'], ...rows]),
    );
}
