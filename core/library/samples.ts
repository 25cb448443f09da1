// Reading and writing samples, matrices and tables.
import { channelRole } from '../cytometry/channel-role.ts';
import type { Compensation, Spillover } from '../cytometry/compensation.ts';
import { OWN_MATRIX } from '../cytometry/dimension.ts';
import { readAll } from '../cytometry/readings.ts';
import type { Sample } from '../cytometry/sample.ts';
import { defaultScales } from '../cytometry/scales/default-scale.ts';
import type { Scale } from '../cytometry/scales/scale.ts';
import { about } from '../errors.ts';
import { secondsPerTick } from '../formats/fcs/read.ts';
import { stemOf } from '../formats/find-samples.ts';
import { formatSample, type ExportOptions } from '../formats/format-sample.ts';
import { refuseToOverwrite } from '../formats/inputs.ts';
import {
  loadSample,
  readSample as readVerbatim,
  sourcesOf,
  type LoadedSample,
  type LoadOptions,
  type SampleSource,
} from '../formats/load-sample.ts';
import { formatMatrix, loadMatrix } from '../formats/tables/matrix.ts';
import { writeWhole } from '../formats/write-file.ts';

export interface ReadOptions extends Omit<LoadOptions, 'compensation'> {
  /** "file" for the sample's own matrix, "none", a matrix, or the path of one. */
  compensation?: Compensation | (string & {});
}

/** A sample with where it came from, by which a workspace or a session knows it. */
export type FileSample = LoadedSample & SampleSource & Pick<LoadOptions, 'compensation'>;

export function loadOptionsOf({ dataset, recover, mask, compensation, roles }: ReadOptions): LoadOptions {
  const isPath = typeof compensation === 'string' && compensation !== 'file' && compensation !== 'none';
  return {
    dataset,
    recover,
    mask,
    ...(roles && { roles }),
    compensation: isPath ? loadMatrix(compensation) : (compensation as Compensation | undefined),
  };
}

/**
 * Reads an FCS or LMD file, or a table of events. Of a list-mode file's two copies it takes the one that every
 * analysis takes, unless it is to be `verbatim`.
 */
export async function readSample(
  path: string,
  options: ReadOptions & { verbatim?: boolean } = {},
): Promise<FileSample> {
  const load = loadOptionsOf(options);
  const file = { path, name: stemOf(path) };
  const [source] = options.verbatim
    ? [{ ...file, dataset: load.dataset ?? 1 }]
    : sourcesOf(file, load.dataset);
  const sample = options.verbatim ? readVerbatim(file, load) : (loadSample(source, load) as LoadedSample);
  return { ...sample, ...source, compensation: load.compensation };
}

/** Writes FCS 3.1 or CSV, by the name's ending, and returns any warnings. */
export async function writeSample(
  path: string,
  sample: Sample & { path?: string },
  options: ExportOptions = {},
): Promise<string[]> {
  const warnings: string[] = [];
  refuseToOverwrite(path, [sample.path]);
  writeWhole(
    path,
    about(sample.path ?? sample.name, () =>
      formatSample(path, sample, options, (note) => warnings.push(`${path}: ${note}`)),
    ),
  );
  return warnings;
}

/** A channel's value for each event, with its gain undone and, unless the sample has no matrix, compensated. */
export function channelValues(sample: Sample, channel: string): Float64Array {
  return readAll(sample, { source: channel, compensation: OWN_MATRIX });
}

/** The scale that suits each channel, with any note on that choice, and the length of the clock's tick. */
export function describeSample(sample: Sample): {
  scales: { scale: Scale; note?: string }[];
  secondsPerTick: number | null;
} {
  const hasTime = sample.channels.some((channel) => channelRole(channel) === 'time');
  return {
    scales: defaultScales([sample]),
    secondsPerTick: hasTime ? secondsPerTick(sample.keywords) : null,
  };
}

export async function writeMatrix(path: string, spillover: Spillover): Promise<void> {
  writeWhole(path, formatMatrix(spillover));
}
