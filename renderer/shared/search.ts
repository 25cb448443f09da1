import type { Document } from '../../core/session/document.ts';
import type { SampleRecord } from '../../core/session/records.ts';
import { folded } from '../../core/words.ts';

/** Whether the text has every word of the query. */
export function matches(text: string, query: string): boolean {
  const haystack = text.normalize('NFKC').toLowerCase();
  return folded(query)
    .split(' ')
    .every((word) => haystack.includes(word));
}

/** By name, group, details and keywords. */
export function searchSamples(
  { groups, files }: Document,
  samples: SampleRecord[],
  query: string,
): SampleRecord[] {
  if (query.trim() === '') return samples;
  return samples.filter(({ id, name, group, details }) =>
    matches(
      [name, groups[group].name, ...[...details, ...files[id].keywords].map(([, value]) => value)].join('\n'),
      query,
    ),
  );
}
