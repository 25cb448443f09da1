import { sum } from 'd3-array';
import type { ChannelRole } from '../cytometry/channel-role.ts';
import { isIdentity, unmixingMatrix, type Compensation, type Spillover } from '../cytometry/compensation.ts';
import { isImputed, withoutMark } from '../cytometry/imputed.ts';
import { matrixCautions } from '../cytometry/matrix-cautions.ts';
import { findChannel, requireChannel, type Channel, type Sample } from '../cytometry/sample.ts';
import { about, InputError } from '../errors.ts';
import { listed } from '../words.ts';
import { type ByteSource, latin1, memorySource, withFile } from './byte-source.ts';
import { NOT_FINITE, reportNotFinite, type Repairs } from './fcs/binary-events.ts';
import { datasetsOf } from './fcs/datasets.ts';
import { binnedCopyOf, borrowMarkers } from './fcs/list-mode.ts';
import { type FcsOptions, type FcsSample, readFcs } from './fcs/read.ts';
import { type Failure, failureOf, type SampleFile } from './find-samples.ts';
import { readBytes, readText } from './read-text.ts';
import { parseEventTable } from './tables/event-table.ts';
import { MAX_TABLE_MEGABYTES } from './tables/table.ts';

export type { Compensation };

const MAX_GZIPPED_MEGABYTES = 2000;

export interface LoadOptions extends FcsOptions {
  compensation?: Compensation;
  /** By detector or marker, what some channels are, whatever their names suggest. */
  roles?: Readonly<Record<string, ChannelRole>>;
}

/** One sample: a file, or one of its data sets. */
export interface SampleSource extends SampleFile {
  dataset: number;
  /** Those that were chosen for this file. */
  repairs?: Repairs;
}

/** An event table has no version. */
export type LoadedSample = Omit<FcsSample, 'version'> & { version: string | null };

/** Calls `work` unless the file is a table of events. */
function withFcs<T>(path: string, work: (source: ByteSource) => T): T | null {
  if (/\.(fcs|lmd)\.gz$/i.test(path)) return work(memorySource(readBytes(path, MAX_GZIPPED_MEGABYTES)));
  return withFile(path, (source) => {
    const isTable = /\.(csv|tsv|txt)(\.gz)?$/i.test(path) && !/^FCS\d\.\d/.test(latin1(source.read(0, 6)));
    return isTable ? null : work(source);
  });
}

export function requireDetectors(
  channels: readonly Pick<Channel, 'name' | 'label'>[],
  { detectors }: Spillover,
): void {
  const missing = detectors.filter((detector) => findChannel(channels, detector) < 0);
  if (missing.length > 0)
    throw new InputError(`the compensation matrix needs ${listed(missing)}, which the sample lacks.`);
}

export function withCompensation<S extends Sample>(sample: S, compensation: Compensation = 'file'): S {
  if (compensation === 'file') return sample;
  if (compensation === 'none') return { ...sample, spillover: null, isCompensationOff: true };
  requireDetectors(sample.channels, compensation);
  return { ...sample, spillover: compensation, isCompensationOff: false };
}

/** The samples in a file. Each data set is one, except that a list-mode file holds two copies of one. */
export function sourcesOf(file: SampleFile, dataset?: number): SampleSource[] {
  if (dataset !== undefined) return [{ ...file, dataset }];
  const found = about(file.path, () =>
    withFcs(file.path, (source) => {
      const datasets = datasetsOf(source);
      return { count: datasets.count, isPair: binnedCopyOf(datasets) !== null };
    }),
  );
  if (found?.isPair) return [{ ...file, dataset: 2 }];
  return Array.from({ length: found?.count ?? 1 }, (_, index) => ({
    ...file,
    dataset: index + 1,
    name: index === 0 ? file.name : `${file.name}#${index + 1}`,
  }));
}

/** Visits each sample of a file. One that fails stops no other. */
export function forEachSource(
  file: SampleFile,
  dataset: number | undefined,
  visit: (source: SampleSource) => void,
  onFailure: (failure: Failure) => void,
): void {
  function attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      onFailure(failureOf(file.path, error));
    }
  }
  attempt(() => sourcesOf(file, dataset).forEach((source) => attempt(() => visit(source))));
}

function readTable(path: string, name: string): LoadedSample {
  const notes: string[] = [];
  const sample = parseEventTable(
    readText(path, MAX_TABLE_MEGABYTES, (note) => notes.push(note)),
    name,
  );
  const gaps = sample.columns.map((column) => sum(column, (value) => Number(!Number.isFinite(value))));
  reportNotFinite(sample.channels, gaps, (note) => sample.warnings.push(note));
  return { ...sample, warnings: [...notes, ...sample.warnings], version: null, datasets: 1 };
}

/** Adds to a warning of values that are not finite the channels that compensation carries them into. */
function withGapsNamed(sample: LoadedSample): LoadedSample {
  const { spillover, channels, columns } = sample;
  if (!spillover || !sample.warnings.some((warning) => warning.startsWith(NOT_FINITE))) return sample;
  const gapped = spillover.detectors.map((name) =>
    columns[findChannel(channels, name)]?.some((value) => !Number.isFinite(value)),
  );
  const weights = unmixingMatrix(spillover);
  const touched = spillover.fluorochromes.filter((_, dye) =>
    gapped.some((hasGaps, detector) => hasGaps && weights[detector][dye] !== 0),
  );
  if (touched.length === 0) return sample;
  const reach = ` Once compensated, those events have no value in ${listed(touched, 64)}.`;
  return {
    ...sample,
    warnings: sample.warnings.map((own) => (own.startsWith(NOT_FINITE) ? own + reach : own)),
  };
}

/** An infinite value would lie inside a gate with an open side, and swamp every mean. It counts as missing, as NaN does. */
function withoutInfinities(sample: Sample): Sample {
  if (!sample.warnings.some((warning) => warning.startsWith(NOT_FINITE))) return sample;
  for (const column of sample.columns)
    for (let event = 0; event < column.length; event++)
      if (!Number.isFinite(column[event])) column[event] = NaN;
  return sample;
}

/** A data set as the file has it, whether FCS or a table. */
export function readSample({ path, name }: SampleFile, options: LoadOptions = {}): LoadedSample {
  return about(path, () => {
    const fcs = withFcs(path, (source) => readFcs(source, name, options));
    if (!fcs && (options.dataset ?? 1) !== 1)
      throw new InputError('a table of events has one data set only.');
    const sample = fcs ?? readTable(path, name);
    for (const [channel, role] of Object.entries(options.roles ?? {}))
      sample.channels[requireChannel(sample.channels, channel)].role = role;
    const estimates = sample.channels.filter(isImputed).map((channel) => withoutMark(channel.name));
    if (estimates.length > 0)
      sample.warnings.push(`It was merged from tubes, and has estimates for ${listed(estimates, 6)}.`);
    const chosen = withCompensation(sample, options.compensation);
    if (typeof options.compensation === 'object') {
      const needed = sample.spillover && !isIdentity(sample.spillover) ? sample.spillover.detectors : [];
      const doubts = matrixCautions(options.compensation, needed, sample.channels);
      chosen.warnings.push(...doubts.map(({ message }) => message));
    }
    return withGapsNamed(chosen);
  });
}

/** A sample for analysis: the second copy in a list-mode file gets the markers of the first. */
export function loadSample(source: SampleSource, options: LoadOptions = {}): Sample {
  const sample = readSample(source, { ...options, ...source.repairs, dataset: source.dataset });
  const binned =
    source.dataset === 2 ? withFcs(source.path, (bytes) => binnedCopyOf(datasetsOf(bytes))) : null;
  return withoutInfinities(binned ? borrowMarkers(sample, binned) : sample);
}
