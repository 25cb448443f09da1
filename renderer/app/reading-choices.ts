// The other ways in which a sample's file can be read.
import { REMEDIES, type Remedy } from '../../core/errors.ts';
import type { Document } from '../../core/session/document.ts';
import type { FileRecord } from '../../core/session/records.ts';

export function warnsOf({ warnings, cautions = [] }: FileRecord, remedy: Remedy): boolean {
  return [...warnings, ...cautions.map(({ message }) => message)].some((own) =>
    own.includes(REMEDIES[remedy]),
  );
}

/** A list-mode file is always added by its second data set, whose record stays in the session and says so. */
export function hasOtherDataset({ files }: Pick<Document, 'files'>, sample: string): boolean {
  return Object.values(files).some(
    (file) => file.hash === files[sample].hash && warnsOf(file, 'firstDataset'),
  );
}
