// The keywords and details that say whose cells a tube holds.
import { folded, listed, quoted } from '../words.ts';

const NUMBERED = '(id|name|no|num|number)?';
/** Matched against a keyword's letters and digits, without the prefixes that vendors add. */
const IDENTIFIER = new RegExp(
  `^((patient|subject|donor|case|accession|specimen)${NUMBERED}|src|sampleid1?|mrn|dob|dateofbirth|birthdate)$`,
);
/** What an instrument writes where nothing was entered. */
const BLANK = /^(n\/?a|none|unknown|[^\p{L}\p{N}]*)$/u;

interface Identified {
  keywords: ReadonlyMap<string, string>;
}

export function identifierOf(keyword: string): string | null {
  const bare = keyword
    .toLowerCase()
    .replace(/^[^a-z]+/, '')
    .replaceAll(/[^a-z\d]/g, '');
  return IDENTIFIER.test(bare) ? bare : null;
}

/** Names an identifier that has different values in the tubes, and those values. A tube that lacks it contradicts none. */
export function disagreementOf(tubes: readonly Identified[]): string | null {
  const stated = tubes.flatMap(({ keywords }, tube) =>
    [...keywords]
      .filter(([keyword, value]) => identifierOf(keyword) && !BLANK.test(folded(value)))
      .map(([keyword, value]) => ({ tube, keyword, value })),
  );
  for (const entries of Map.groupBy(stated, ({ keyword }) => identifierOf(keyword)).values()) {
    // One tube may spell an identifier in two ways, so the tubes' whole sets of values are compared.
    const byTube = [...Map.groupBy(entries, ({ tube }) => tube).values()];
    const values = byTube.map((own) => [...new Set(own.map(({ value }) => value.trim()))].sort().join(', '));
    const distinct = [...Map.groupBy(values, folded).values()].map(([first]) => quoted(first));
    if (distinct.length > 1) return `${entries[0].keyword} differs between them: ${listed(distinct, 4)}`;
  }
  return null;
}
