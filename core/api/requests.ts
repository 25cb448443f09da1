// The one interface between the screens and the engine: what may be asked, and what comes back.
import * as z from 'zod';
import type { BatchResult } from '../batch/run-batch.ts';
import { mergeOptionsSchema } from '../cohort/recipe.ts';
import type { Caution } from '../cytometry/cautions.ts';
import { compensationSchema, type Spillover } from '../cytometry/compensation.ts';
import { dimensionSchema } from '../cytometry/dimension.ts';
import { shapeSchema } from '../cytometry/gates/gate.ts';
import type { Statistic } from '../cytometry/statistic-kinds.ts';
import type { Backup } from '../errors.ts';
import { cellTypesSchema, type CellTypes } from '../formats/tables/cell-types.ts';
import type { SpecimenChoice } from '../operations/merge/specimens.ts';
import { pathSchema } from '../operations/operation.ts';
import type { BurdenRow } from '../operations/rank/burden.ts';
import type { OperationName, OutcomeOf } from '../operations/run.ts';
import type { AuditEntry, Verification } from '../session/audit-link.ts';
import type { ShownCluster } from '../session/discoveries.ts';
import type { Change, Document } from '../session/document.ts';
import { editSchema } from '../session/edits/edit.ts';
import type { Problem } from '../session/files.ts';
import { idSchema as id } from '../session/records.ts';
import type { History } from '../session/session.ts';
import type { Listed } from '../session/sign-off.ts';

const path = pathSchema;

const paths = z.array(path).min(1).max(100_000);
const nothing = z.object({});
const draft = z
  .object({
    gate: z.object({ id, shape: shapeSchema }).optional(),
    compensation: compensationSchema.optional(),
  })
  .optional();
const population = { sample: id, population: id.nullable() };
const samples = z.array(id).min(1).max(10_000);
const recipe = { group: id, merge: mergeOptionsSchema.optional(), report: z.boolean() };

const axis = z
  .object({ dimension: dimensionSchema, min: z.number(), max: z.number(), bins: z.int().min(8).max(1600) })
  .refine(({ min, max }) => max - min > 1e-6, 'the axis has no length');

/** The samples to run an operation on. Files, such as controls, come with the group that their result is for. */
const scopeSchema = z.union([
  z.object({ files: paths, group: id }),
  z.object({ samples }),
  z.object({ group: id }),
  z.object({ referencesOf: id }),
]);
export type Scope = z.infer<typeof scopeSchema>;

export const INPUTS = {
  start: nothing,
  /**
   * Sessions, samples, folders and workspaces. Samples join the open session, unless it is to be `fresh`. With `recover`,
   * a truncated file gives its complete events.
   */
  open: z.object({ paths, fresh: z.boolean().optional(), recover: z.boolean().optional() }),
  openDemo: nothing,
  /** Goes on in a copy of the backup of the session at `path`. */
  openBackup: z.object({ path }),
  close: nothing,
  saveAs: z.object({ path }),
  /** Stops the long request that is running, or all those of one `method` or operation, running or waiting. */
  cancel: z.object({ method: z.string().optional() }),
  relink: z.object({ paths }),
  acceptChange: z.object({ sample: id, recover: z.boolean().optional() }),
  /** Reads the samples again, with or without the bits above $PnR. */
  setMask: z.object({ samples, mask: z.boolean() }),
  /** Replaces samples from list-mode files by the other data set of each. */
  switchDataset: z.object({ samples }),

  edit: editSchema,
  undo: nothing,
  redo: nothing,
  saveView: z.object({ view: z.string().max(1e6) }),
  audit: nothing,
  verifyAudit: nothing,
  exportAudit: z.object({ path }),

  worklist: z.object({ byTriage: z.boolean().optional() }),
  beginSigning: z.object({ id: z.string() }),
  /** `hash` is that of the case as it was shown. */
  sign: z.object({ id: z.string(), signer: z.string().trim().min(1).max(200), hash: z.string() }),
  saveRecipe: z.object({ ...recipe, path }),
  runBatch: z.object({ ...recipe, inputs: z.array(path).min(1), out: path }),

  /** Any operation. With `table`, its first table is also written to that file. */
  run: z.object({ operation: z.string(), scope: scopeSchema, input: z.unknown(), table: path.optional() }),

  counts: z.object({ sample: id, draft }),
  layer: z.object({
    ...population,
    style: z.enum(['density', 'dots', 'contours', 'curve']),
    x: axis,
    y: axis.optional(),
    /** Shows these populations alone, each by its place in the list, counted from 1. */
    parts: z.array(id).max(255).optional(),
    /** The same for groups of a model's classes. */
    clusters: z.object({ model: id, groups: z.array(z.array(z.int().min(0))).max(255) }).optional(),
    /** Shows only the events that are inside a shape on another plot. */
    lit: z.object({ population: id.nullable(), shape: shapeSchema }).optional(),
    /** Shows these events alone, by their places in the sample. */
    only: z.array(z.int().min(0)).max(10_000).optional(),
    /** Colours the events by a model's scores, and outlines those at a false-positive rate and at a tenth and ten times it. */
    ranks: z.object({ model: id, rate: z.number().positive() }).optional(),
    draft,
  }),
  /** Reads, gates and scales a sample ahead of its plots. */
  prepare: z.object({ sample: id, dimensions: z.array(dimensionSchema).max(100) }),
  intensities: z.object({ ...population, dimensions: z.array(dimensionSchema).max(8) }),
  describeSample: z.object({ sample: id }),

  autoGate: z.object({ group: id }),
  useModel: z.object({ group: id, path }),
  /** Auto-gates with populations that have no outline. */
  learnEvents: z.object({ group: id, from: z.enum(['gates', 'labels']), method: z.string().optional() }),
  saveModel: z.object({ group: id, path }),
  methods: z.object({ job: z.string().optional(), question: z.string().optional() }),
  /** The model's rules as sentences, for methods that have them. */
  rules: z.object({ model: id, classes: z.array(z.int()).max(1000) }),

  /** Those of the sample's group, or as they would be if there were `count`. */
  clusters: z.object({ sample: id, count: z.int().min(1).optional() }),

  /** By a keyword or a detail, or as seems likeliest. */
  specimens: z.object({ by: z.string().optional() }),
  builtInTypes: nothing,
  importCellTypes: z.object({ path }),
  exportCellTypes: z.object({ cellTypes: cellTypesSchema, path }),
  merge: z.object({
    specimens: z.array(z.object({ name: z.string(), samples })).min(1),
    options: mergeOptionsSchema,
  }),

  /** With `rate`, a quick count at that one. */
  burden: z.object({ sample: id, rate: z.number().positive().optional() }),

  /** The groups whose scores are out of date. */
  staleTriages: nothing,

  importMarkers: z.object({ group: id, path }),
  importDetails: z.object({ path }),
  importMatrix: z.object({ group: id, path }),
  importGates: z.object({ group: id, path }),

  exportGates: z.object({ sample: id, path }),
  exportMatrix: z.object({ sample: id, path }),

  /** For browser mode, which has no file dialogs and learns no paths from a drop. */
  listFolder: z.object({ path: path.optional() }),
  upload: z.object({
    drop: id,
    name: z.array(z.string()).min(1).max(30),
    offset: z.int().min(0),
    bytes: z.instanceof(Uint8Array),
  }),
};

export interface RecentSession {
  path: string;
  name: string;
  opened: string;
}

/** What was skipped or assumed. */
export interface Notes {
  notes: string[];
}

export interface Opened {
  /** The ids of the samples that are new to the session. */
  added: string[];
  /** The session was found by the content of its files, and not by their paths. */
  recognised?: boolean;
  /** A session with earlier work that this one lacks, which the notes describe. */
  earlier?: string;
}

export interface Layer {
  /** In the population, whether shown or not. */
  events: number;
  /** A byte per bin, in rows from the top. */
  image?: Uint8Array;
  contours?: number[][];
  curve?: number[];
}

export interface Listing {
  path: string;
  parent: string | null;
  separator: string;
  entries: { name: string; path: string; folder: boolean }[];
  /** The path is a file, and its folder was listed. */
  file?: string;
  places: { name: string; path: string }[];
}

interface Answers {
  start: { launch: string[]; recents: RecentSession[] };
  open: Notes & Opened;
  setMask: Notes;
  switchDataset: Notes & { added: string[] };
  run: OutcomeOf<OperationName>;
  relink: { found: number };
  audit: AuditEntry[];
  verifyAudit: Verification;
  worklist: Listed[];
  staleTriages: string[];
  saveRecipe: { notes: string[] };
  runBatch: BatchResult & { notes: string[] };
  beginSigning: { hash: string; user: string };
  /** By population: its count, or why there is none. */
  counts: { events: number; counts: Record<string, number | string>; cautions: Caution[] };
  layer: Layer;
  /** A row for each statistic, with a value for each dimension. */
  intensities: { statistic: Statistic; values: (number | null)[] }[];
  describeSample: {
    keywords: [string, string][];
    spillover: Spillover | null;
    /** Its channels once it is compensated. */
    measured: { name: string; label: string | null }[];
  };
  autoGate: Notes;
  useModel: Notes;
  learnEvents: Notes;
  methods: { id: string; name: string; shortlisted: boolean }[];
  rules: string[];
  /** `suggested` is the number of clusters that have valleys between them. */
  clusters: { clusters: (ShownCluster & { count: number })[]; total: number; suggested: number };
  specimens: { rule: string | null; specimens: SpecimenChoice[] };
  builtInTypes: Record<string, CellTypes>;
  importCellTypes: Notes & { cellTypes: CellTypes };
  merge: Notes & { added: string[] };
  burden: BurdenRow;
  importMarkers: Notes;
  importDetails: Notes;
  importGates: Notes;
  listFolder: Listing;
  /** The folder that holds the drop, and the file in it. */
  upload: { folder: string; path: string };
}

export type Method = keyof typeof INPUTS;
export type Input<M extends Method> = z.infer<(typeof INPUTS)[M]>;
export type Output<M extends Method> = M extends keyof Answers ? Answers[M] : void | Notes;

/** What the engine says unasked. An event always arrives before the reply to the request that caused it. */
export interface Events {
  session: { path: string; name: string; document: Document; history: History; view: string | null } | null;
  changes: { changes: Change[]; history: History };
  problems: Record<string, Problem>;
  progress: { label: string; done: number; total: number } | null;
}

export type Reply =
  { id: number; output?: unknown } | { id: number; error: string; cancelled?: boolean; backup?: Backup };
export type EngineEvent = { [Name in keyof Events]: { event: Name; data: Events[Name] } }[keyof Events];
