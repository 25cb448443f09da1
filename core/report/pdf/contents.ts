// What goes into a report. It is plain data, apart from the events.
import { seriousAmong } from '../../cytometry/cautions.ts';
import type { Scale } from '../../cytometry/scales/scale.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import { cautionsOfGated } from '../../gating/sample-cautions.ts';
import type { Layout } from '../../session/case-layout.ts';
import type { StatisticsRow } from '../statistics-table.ts';

interface Remark {
  /** In ISO 8601. */
  time: string;
  user: string;
  text: string;
}

interface Signature {
  time: string;
  /** As they typed it, and as the operating system has them. */
  signer: string;
  user: string;
  /** SHA-256 of all that was signed. */
  hash: string;
}

export interface TubeContents {
  /** A population that has a review was learned. One that comes from a model of events may have no `tree`. */
  outcome: GatedSample;
  /** SHA-256 of its file. */
  fileHash: string;
  warnings: string[];
  layout: Layout;
  details?: [name: string, value: string][];
  /** By detector and by population. Without them, default scales and the palette serve. */
  scales?: ReadonlyMap<string, Scale>;
  colours?: ReadonlyMap<string, string>;
  /** Learned populations that a person has accepted. */
  accepted?: ReadonlySet<string>;
  /** Further results in words, such as the count of a ranking. */
  findings?: string[];
}

export interface CaseContents {
  name: string;
  tubes: TubeContents[];
  comments: Remark[];
  /** `changed` says that the case is no longer what was signed. */
  signature: (Signature & { changed: boolean }) | null;
  /** Further hashes to print, by what they are of: the model, the gates, the case. */
  hashes: Record<string, string>;
}

export interface CohortContents {
  title: string;
  rows: StatisticsRow[];
  samples: { name: string; details: [name: string, value: string][]; well: string | null; status?: string }[];
  /** By population's path, in percent of its parent. */
  ranges: Record<string, [low: number | null, high: number | null]>;
  /** The detail whose values are the groups to compare. */
  groupBy?: string;
  warnings: [sample: string, warning: string][];
  failures: string[];
  hashes: Record<string, string>;
}

/** What was said of a tube, less the routine repairs, which are notes. */
export function warningsOf({ outcome, warnings }: TubeContents): { serious: string[]; notes: string[] } {
  const cautions = cautionsOfGated(outcome);
  const notes = cautions.filter(({ level }) => level === 'note').map(({ message }) => message);
  const all = new Set([...seriousAmong(cautions).map(({ message }) => message), ...warnings]);
  return { serious: [...all].filter((message) => !notes.includes(message)), notes };
}
