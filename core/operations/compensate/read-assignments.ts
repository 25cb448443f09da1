import { findChannel, type Sample } from '../../cytometry/sample.ts';
import { InputError, type Warn } from '../../errors.ts';
import { readDetails } from '../../formats/tables/annotations.ts';
import { listed, quoted } from '../../words.ts';
import { saysUnstained } from './assign-controls.ts';

/** The detector in a cell: null for "Unstained", and undefined where it names none. */
function detectorIn(cell: string, { channels }: Sample): string | null | undefined {
  if (saysUnstained(cell)) return null;
  return [cell, `${cell}-A`].map((name) => channels[findChannel(channels, name)]?.name).find(Boolean);
}

/** Each control's detector, from a sheet with a column of file names and one of detectors. */
export async function readAssignments(
  path: string,
  controls: readonly Sample[],
  warn: Warn,
): Promise<(string | null)[]> {
  const { details, notes } = await readDetails(
    path,
    controls.map(({ name }) => name),
  );
  const rows = new Map(details);
  const rowless = controls.filter((_, index) => !rows.has(index)).map(({ name }) => name);
  if (rowless.length > 0)
    throw new InputError(
      `${path}: it has no row for ${listed(rowless)}. Give each control its detector, or "Unstained".`,
    );
  for (const note of notes) warn(note);
  return controls.map((sample, index) => {
    const cells = rows.get(index)!.map(([, cell]) => cell);
    const named = [...new Set(cells.map((cell) => detectorIn(cell, sample)))].filter(
      (name) => name !== undefined,
    );
    if (named.length === 1) return named[0];
    throw new InputError(
      `${path}: the row of ${sample.name} must name one of its detectors, or "Unstained", but has ${listed(cells.map(quoted))}.`,
    );
  });
}
