// What a session stores. Changing a schema here needs a migration.
import * as z from 'zod';
import { cautionSchema } from '../cytometry/cautions.ts';
import { CHANNEL_ROLES } from '../cytometry/channel-role.ts';
import { compensationSchema, spilloverSchema } from '../cytometry/compensation.ts';
import { gateSchema, shapeSchema } from '../cytometry/gates/gate.ts';
import { scaleSchema } from '../cytometry/scales/scale.ts';
import { criteriaSchema } from '../gating/models/ranks/score.ts';
import { layoutSchema } from './case-layout.ts';
import { FEATURE_SETS, summarySchema, triagedSchema } from './triage-record.ts';

export const idSchema = z.string().regex(/^[0-9a-f]{16}$/);
export const colourSchema = z.string().regex(/^#[0-9a-f]{6}$/i);
const pairs = z.array(z.tuple([z.string(), z.string()]));

/** Samples of one panel, which share gates, marker names, scales and compensation. */
const groupSchema = z.object({
  id: idSchema,
  order: z.number(),
  name: z.string(),
  /** Equal for files with the same detectors and markers. */
  panel: z.string(),
  channels: z.array(
    z.object({
      name: z.string(),
      label: z.string().nullable(),
      scale: scaleSchema,
      role: z.enum(CHANNEL_ROLES).optional(),
    }),
  ),
  compensation: compensationSchema,
  /** The group's own matrix while it is switched off, so that it can be switched on again. */
  keptMatrix: spilloverSchema.optional(),
  /** Those that imported gates refer to by name. */
  matrices: z.record(z.string(), spilloverSchema),
  layout: layoutSchema.optional(),
});

/** What the user has said of a sample. */
const sampleSchema = z.object({
  id: idSchema,
  order: z.number(),
  name: z.string(),
  group: idSchema,
  details: pairs,
  /** Its gates are right, and others are fitted from them. */
  reference: z.boolean().optional(),
  /** In place of the group's. */
  compensation: compensationSchema.optional(),
  /** The counts that an imported workspace had, by population. */
  importedCounts: z.record(idSchema, z.number()).optional(),
});

/** Where a sample's events are, under the sample's id. It follows the disk, so undo leaves it alone. */
const fileSchema = z.object({
  id: idSchema,
  /** From the session's folder, with forward slashes. */
  path: z.string(),
  /** Where it was last seen, in case the session moves without it. */
  location: z.string(),
  dataset: z.int().min(1),
  /** The repairs that the user chose for reading it. */
  repairs: z.object({ recover: z.boolean().optional(), mask: z.boolean().optional() }).optional(),
  /** SHA-256. */
  hash: z.string(),
  bytes: z.number(),
  events: z.number(),
  keywords: pairs,
  warnings: z.array(z.string()),
  /** The warnings with their levels, and whether it lacks a matrix. A file that was added in format 3 has none. */
  cautions: z.array(cautionSchema).optional(),
  hasMatrix: z.boolean(),
});

const groupGateSchema = gateSchema.extend({
  id: idSchema,
  order: z.number(),
  group: idSchema,
  origin: z.enum(['drawn', 'template']),
  /** One for each population that it makes. */
  colours: z.array(colourSchema),
});

/** One sample's own shape for a gate. */
const versionSchema = z.object({
  id: z.templateLiteral([z.string(), ':', z.string()]),
  gate: idSchema,
  sample: idSchema,
  origin: z.enum(['drawn', 'template', 'learned']),
  shape: shapeSchema,
  /** Of a learned shape. */
  review: z
    .object({
      populations: z.array(z.object({ confidence: z.number(), reasons: z.array(z.string()) })),
      /** The name of the reference that the sample resembles most, or empty. */
      like: z.string(),
      accepted: z.boolean(),
    })
    .optional(),
});

/** What stands behind modelled gates. It stays for as long as some record names it. */
const modelSchema = z.object({ id: idSchema, content: z.looseObject({}) });

/** The clusters that were last found in a group, under the group's id. */
const discoverySchema = z.object({
  id: idSchema,
  model: idSchema,
  samples: z.array(idSchema),
  population: idSchema.nullable(),
  /** The model's components in each. */
  clusters: z.array(z.array(z.int().min(0))),
  /** Those that the user gave, by a cluster's components joined with commas. */
  names: z.record(z.string(), z.string()),
  /** What was left out or assumed. */
  notes: z.array(z.string()),
});

/** The ranking that was last learned in a group, under the group's id. */
const rankingSchema = z.object({
  id: idSchema,
  model: idSchema,
  references: z.array(idSchema),
  /** The population in which selected events count. */
  within: idSchema.nullable(),
  criteria: criteriaSchema,
  notes: z.array(z.string()),
});

/** The scores that were last given to a group's samples, under the group's id. */
const triageSchema = summarySchema.extend({
  id: idSchema,
  /** The detail that holds the known classes. */
  detail: z.string(),
  /** Otherwise the populations are `clusters`. */
  byGates: z.boolean(),
  features: z.enum(FEATURE_SETS),
  method: z.string().optional(),
  /** A hash of all that it rests on. */
  basis: z.string(),
  /** `axes` has the channels that show each best. */
  clusters: z.object({ model: idSchema, axes: z.array(z.array(z.string())) }).nullable(),
  samples: z.array(triagedSchema.extend({ id: idSchema })),
  /** How many samples have no score. The notes name them. */
  unscored: z.int(),
  notes: z.array(z.string()),
});

/** What has been said of a case. Which samples it has follows from their details. */
const caseSchema = z.object({
  id: z.string(),
  /** As they were when this was last written, so that it can follow them to a new name. */
  samples: z.array(idSchema),
  comments: z.array(z.object({ time: z.string(), user: z.string(), text: z.string() })),
  sentBack: z.boolean().optional(),
  /** `signer` is as it was typed, and `user` as the operating system has it. */
  signature: z
    .object({ time: z.string(), signer: z.string(), user: z.string(), hash: z.string() })
    .optional(),
});

export const RECORD_SCHEMAS = {
  groups: groupSchema,
  samples: sampleSchema,
  files: fileSchema,
  gates: groupGateSchema,
  versions: versionSchema,
  models: modelSchema,
  discoveries: discoverySchema,
  rankings: rankingSchema,
  triages: triageSchema,
  cases: caseSchema,
};

export type Kind = keyof typeof RECORD_SCHEMAS;
export type RecordOf<K extends Kind> = z.infer<(typeof RECORD_SCHEMAS)[K]>;
export type Group = RecordOf<'groups'>;
export type SampleRecord = RecordOf<'samples'>;
export type FileRecord = RecordOf<'files'>;
export type GroupGate = RecordOf<'gates'>;
export type Discovery = RecordOf<'discoveries'>;
export type Ranking = RecordOf<'rankings'>;
export type TriageRecord = RecordOf<'triages'>;
export type CaseRecord = RecordOf<'cases'>;
export type Version = RecordOf<'versions'>;
