// Which tubes are of one specimen.
import { basename, dirname } from 'node:path';
import { disagreementOf } from '../../cytometry/identifiers.ts';
import { isImputed } from '../../cytometry/imputed.ts';
import { InputError, REMEDIES, UsageError } from '../../errors.ts';
import { inOrder, type Document } from '../../session/document.ts';
import { panelOf } from '../../session/files.ts';
import { folded, quoted } from '../../words.ts';

/** Those that may name a specimen, the most particular first. */
const KEYWORDS = ['SAMPLE ID', 'SPECIMEN', '@SAMPLEID1', '$SMNO', '$SRC', 'PATIENT ID'];
const TUBE_NUMBER = /(?<![a-z])(tube|panel|t)[ _-]?(\d+|[a-z](?![a-z]))/i;
const LAST_WORD = /(?<=[ _-])[^ _-]+$/;
const PLACEHOLDER = '{specimen}';

export interface TubeFile {
  name: string;
  folder: string;
  keywords: ReadonlyMap<string, string>;
  /** Equal for tubes with the same markers. */
  panel: string;
}

export interface Rule {
  /** Goes on from "Tubes were grouped by". */
  description: string;
  specimenOf(tube: TubeFile): string | undefined;
  /** For a rule that Sluice guessed: why these tubes may not be joined, if anything speaks against it. */
  objection?(tubes: readonly TubeFile[]): string | null;
}

export interface Specimen<T extends TubeFile> {
  name: string;
  tubes: T[];
}

export function byKeyword(keyword: string): Rule {
  const valueIn = ({ keywords }: TubeFile, name: string): string | undefined =>
    keywords.get(name.toUpperCase());
  return {
    description: `the keyword ${keyword}`,
    specimenOf: (tube) => valueIn(tube, keyword) ?? valueIn(tube, `$${keyword}`),
  };
}

/** A pattern such as "{specimen}_tube*". */
export function byPattern(pattern: string): Rule {
  const parts = pattern.replace(/\.(fcs|lmd)$/i, '').split(PLACEHOLDER);
  if (parts.length !== 2 || pattern.split(/\*+/).length > 4)
    throw new UsageError(
      `a pattern needs ${PLACEHOLDER} once, and up to three stars for what varies: "${PLACEHOLDER}_tube*".`,
    );
  const [before, after] = parts.map((part) =>
    part
      .split(/\*+/)
      .map((text) => text.replaceAll(/[^\w\s]/g, '\\$&'))
      .join('.*'),
  );
  const form = new RegExp(`^${before}(.+)${after}$`, 'i');
  return { description: `the pattern ${quoted(pattern)}`, specimenOf: ({ name }) => form.exec(name)?.[1] };
}

function without(part: RegExp, description: string): Rule {
  const trimmed = (name: string): string =>
    name.replace(part, '').replaceAll(/^[ _-]+|[ _-]+$|[ _-](?=[ _-])/g, '');
  return { description, specimenOf: ({ name }) => (part.test(name) ? trimmed(name) : undefined) };
}

/** Tubes of which the rule says nothing are `strays`, and so are those that it objects to joining. */
export function specimensBy<T extends TubeFile>(
  tubes: readonly T[],
  rule: Rule,
): { specimens: Specimen<T>[]; strays: T[]; objections: Map<T, string> } {
  const groups = Map.groupBy(tubes, (tube) => folded(rule.specimenOf(tube) ?? ''));
  const specimens: Specimen<T>[] = [];
  const objections = new Map<T, string>();
  for (const [key, own] of groups) {
    if (key === '') continue;
    const objection = rule.objection?.(own);
    if (objection) own.forEach((tube) => objections.set(tube, objection));
    else specimens.push({ name: rule.specimenOf(own[0])!.trim(), tubes: own });
  }
  return { specimens, strays: [...(groups.get('') ?? []), ...objections.keys()], objections };
}

/** A specimen is stained once with each panel. */
export function hasTwins({ tubes }: Pick<Specimen<TubeFile>, 'tubes'>): boolean {
  return new Set(tubes.map(({ panel }) => panel)).size < tubes.length;
}

/** $SMNO may label the tube or the specimen, so it counts only against a folder, which is the weakest evidence. */
function objectionToFolder(tubes: readonly TubeFile[]): string | null {
  const labels = new Set(tubes.map(({ keywords }) => folded(keywords.get('$SMNO') ?? '')).filter(Boolean));
  return disagreementOf(tubes) ?? (labels.size > 1 ? '$SMNO differs between them' : null);
}

/** The first rule that puts most tubes with others, and no two of one panel together. It never joins tubes whose identifiers disagree. */
export function likelyRule(tubes: readonly TubeFile[]): Rule | undefined {
  const rules: Rule[] = [
    ...KEYWORDS.map(byKeyword),
    without(TUBE_NUMBER, "their names without the tube's number"),
    without(LAST_WORD, 'their names without the last word'),
    { description: 'their folders', specimenOf: ({ folder }) => folder, objection: objectionToFolder },
  ];
  const guesses = rules.map((rule): Rule => ({ objection: disagreementOf, ...rule }));
  return guesses.find((rule) => {
    const { specimens } = specimensBy(tubes, rule);
    const grouped = specimens
      .filter((specimen) => specimen.tubes.length > 1)
      .flatMap((specimen) => specimen.tubes);
    return grouped.length > tubes.length / 2 && !specimens.some(hasTwins);
  });
}

export function requireRule(tubes: readonly TubeFile[]): Rule {
  const rule = likelyRule(tubes);
  if (rule) return rule;
  const disagreement = disagreementOf(tubes);
  throw new InputError(
    `it is not clear which tubes are of one specimen${disagreement ? `, and ${disagreement}` : ''}. ${REMEDIES.chooseSpecimens}.`,
  );
}

export interface SpecimenChoice {
  name: string;
  samples: string[];
}

/** `by` is a keyword or a detail. Without it, the likeliest rule is taken. */
export function proposeSpecimens(
  document: Document,
  by?: string,
): { rule: string | null; specimens: SpecimenChoice[] } {
  const { samples, files, groups } = document;
  const tubes = inOrder(samples)
    .filter(({ group }) => !groups[group].channels.some(isImputed))
    .map(({ id, name, group, details }): TubeFile & { id: string } => ({
      id,
      name,
      folder: basename(dirname(files[id].location)),
      keywords: new Map(
        [...files[id].keywords, ...details].map(([key, value]) => [key.toUpperCase(), value]),
      ),
      panel: panelOf(groups[group].channels),
    }));
  const rule = by === undefined ? likelyRule(tubes) : byKeyword(by);
  const found = rule
    ? specimensBy(tubes, rule).specimens.filter((specimen) => specimen.tubes.length > 1)
    : [];
  return {
    rule: rule?.description ?? null,
    specimens: found.map((specimen) => ({
      name: specimen.name,
      samples: specimen.tubes.map(({ id }) => id),
    })),
  };
}
