// Whatever makes a count doubtful. A caution is a record on a sample, and goes wherever that sample's numbers go.
import * as z from 'zod';

/** A note is a routine repair. A warning may change counts. After a failure, nothing may be concluded from them. */
const LEVELS = ['note', 'warning', 'failure'] as const;
type CautionLevel = (typeof LEVELS)[number];

const KINDS = {
  repair: 'note',
  reading: 'warning',
  'not finite': 'warning',
  acquisition: 'warning',
  'no matrix': 'warning',
  matrix: 'warning',
  gates: 'warning',
  imputed: 'warning',
  'failed tube': 'failure',
} as const satisfies Record<string, CautionLevel>;
type CautionKind = keyof typeof KINDS;

export const cautionSchema = z.object({
  kind: z.enum(Object.keys(KINDS) as CautionKind[]),
  level: z.enum(LEVELS),
  message: z.string(),
});
export type Caution = z.infer<typeof cautionSchema>;

export function cautionOf(kind: CautionKind, message: string): Caution {
  return { kind, level: KINDS[kind], message };
}

/** Those that are more than notes, each once, with the gravest first. */
export function seriousAmong(cautions: readonly Caution[]): Caution[] {
  const distinct = new Map(cautions.filter(({ level }) => level !== 'note').map((own) => [own.message, own]));
  return [...distinct.values()].sort((a, b) => LEVELS.indexOf(b.level) - LEVELS.indexOf(a.level));
}

/** The words by which a reader's warning is known to be more than a routine repair. Sessions of format 3 have only the words. */
const SERIOUS_WARNINGS: [CautionKind, RegExp][] = [
  [
    'reading',
    /were recovered|a text conversion|disagree on where DATA|order of their bits cannot be told|were rounded/,
  ],
  ['not finite', /^Values that are (NaN|not finite)/],
  [
    'matrix',
    /^The (spillover|file's|compensation) matrix|hold different matrices|compensation is in that one only/,
  ],
  ['imputed', /^It was merged from tubes/],
  ['acquisition', /^The acquisition was unsteady/],
];

export function cautionsIn(warnings: readonly string[]): Caution[] {
  return warnings.map((message) =>
    cautionOf(SERIOUS_WARNINGS.find(([, words]) => words.test(message))?.[0] ?? 'repair', message),
  );
}

export function isFailure({ level }: Caution): boolean {
  return level === 'failure';
}
