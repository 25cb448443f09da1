import { createHash } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { isIdentity } from '../cytometry/compensation.ts';
import { identifierOf } from '../cytometry/identifiers.ts';
import { lacksMatrix, NO_MATRIX } from '../cytometry/matrix-cautions.ts';
import type { Channel, Sample } from '../cytometry/sample.ts';
import { about, InputError, REMEDIES } from '../errors.ts';
import { hashOfFile } from '../formats/byte-source.ts';
import { withCompensation, type LoadOptions, type SampleSource } from '../formats/load-sample.ts';
import { eventCautions } from '../gating/sample-cautions.ts';
import { folded } from '../words.ts';
import { realPathOf } from './real-path.ts';
import type { FileRecord, Group } from './records.ts';

/** Keywords that describe the bytes or the channels, and would only crowd the table of samples. */
const TECHNICAL = /^\$(BEGIN|END|NEXTDATA|MODE|DATATYPE|BYTEORD|PAR$|TOT$|DFC|PK)|^[$@#]?P\d+|SPILL|^LASER\d/;
const MAX_TABLE_KEYWORDS = 80;

export function hashOf(path: string): string {
  return about(path, () => hashOfFile(path));
}

export function placeOf(sessionPath: string, path: string): Pick<FileRecord, 'path' | 'location'> {
  // From the folder that the session really lies in. Of the ways through links and round them, the nearer moves with it.
  const folder = realPathOf(dirname(sessionPath));
  const [given, real] = [path, join(realPathOf(dirname(path)), basename(path))].map((each) =>
    relative(folder, each).split(sep),
  );
  const stepsUp = (parts: string[]): number => parts.lastIndexOf('..');
  return { path: (stepsUp(real) < stepsUp(given) ? real : given).join('/'), location: resolve(path) };
}

/** The places where a file exists now: relative to the session, and where it was last seen. */
export function placesOf(sessionPath: string, { path, location }: FileRecord): string[] {
  return [...new Set([resolve(dirname(sessionPath), path), location])].filter((place) => existsSync(place));
}

export function describeFile(
  sessionPath: string,
  { path, dataset, repairs }: SampleSource,
  sample: Sample,
  hash: string,
): Omit<FileRecord, 'id'> {
  const cautions = eventCautions(sample);
  return {
    ...placeOf(sessionPath, path),
    dataset,
    ...(repairs && { repairs }),
    hash,
    bytes: statSync(path).size,
    events: sample.events,
    // An identifier is always kept, or two patients' tubes could pass for one case.
    keywords: [...sample.keywords]
      .filter(([name, value]) => !TECHNICAL.test(name) && value !== '' && value.length <= 120)
      .filter(([name], place) => place < MAX_TABLE_KEYWORDS || identifierOf(name) !== null),
    warnings: cautions.map(({ message }) => message),
    cautions: lacksMatrix(sample) ? [...cautions, NO_MATRIX] : cautions,
    hasMatrix: sample.spillover !== null && !isIdentity(sample.spillover),
  };
}

export function panelOf(channels: readonly Pick<Channel, 'name' | 'label'>[]): string {
  const stains = channels.map(({ name, label }) => JSON.stringify([folded(name), folded(label ?? name)]));
  return createHash('sha256').update(stains.sort().join()).digest('hex');
}

/** A sample as its group sees it: with the group's marker names, and the compensation that was chosen. */
export function asMemberOf(sample: Sample, group: Group, compensation: LoadOptions['compensation']): Sample {
  const known = new Map(group.channels.map((channel) => [folded(channel.name), channel]));
  const channels = sample.channels.map((channel) => {
    const own = known.get(folded(channel.name));
    return own ? { ...channel, label: own.label, ...(own.role && { role: own.role }) } : channel;
  });
  return withCompensation({ ...sample, channels }, compensation);
}

export type Problem = 'missing' | 'changed';

export function fileFault({ location }: FileRecord, problem: Problem): InputError {
  return new InputError(
    `${location}: ${problem === 'changed' ? 'the file has changed since it was added' : REMEDIES.relink}.`,
  );
}

/** The path at which a file still has the content that the session recorded. */
export function requireFile(sessionPath: string, file: FileRecord): string {
  const places = placesOf(sessionPath, file);
  const found = places.find((place) => hashOf(place) === file.hash);
  if (!found) throw fileFault(file, places.length > 0 ? 'changed' : 'missing');
  return found;
}
