// The known class of some samples.
import { InputError, type Warn } from '../../errors.ts';
import { folded, listed, quoted } from '../../words.ts';
import { readDetails } from './annotations.ts';

/** For each sample, its cell under "class", or in the only column beside the names. */
export async function readClasses(
  path: string,
  sampleNames: readonly string[],
  warn: Warn,
): Promise<(string | undefined)[]> {
  const { details, notes } = await readDetails(path, sampleNames, { mayLackRows: true });
  for (const note of notes) warn(`${path}: ${note}`);
  const headings = details[0][1].map(([heading]) => heading);
  const headed = headings.filter((heading) => /^class(_\d+)?$/.test(folded(heading)));
  const choices = headed.length > 0 ? headed : headings;
  if (choices.length > 1)
    throw new InputError(
      `${path}: the classes could be in any of ${listed(choices.map(quoted), 8)}. Head one column "class".`,
    );
  const column = headings.indexOf(choices[0]);
  if (headed.length === 0) warn(`${path}: The classes were read from ${quoted(choices[0])}.`);
  const classes = new Map(details.map(([sample, cells]) => [sample, cells[column][1]]));
  return sampleNames.map((_, sample) => classes.get(sample));
}
