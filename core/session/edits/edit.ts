import * as z from 'zod';
import { CHANNEL_ROLES } from '../../cytometry/channel-role.ts';
import { compensationSchema } from '../../cytometry/compensation.ts';
import { dimensionSchema } from '../../cytometry/dimension.ts';
import { gateSchema, shapeSchema } from '../../cytometry/gates/gate.ts';
import { scaleSchema } from '../../cytometry/scales/scale.ts';
import { criteriaSchema } from '../../gating/models/ranks/score.ts';
import { layoutSchema } from '../case-layout.ts';
import { colourSchema, idSchema as id } from '../records.ts';
import type { Transaction } from '../transaction.ts';

const text = z.string().trim().max(500, 'the text may have 500 characters at most');
const name = text.min(1, 'a name is needed');
const comment = z
  .string()
  .trim()
  .min(1, 'some text is needed')
  .max(5000, 'a comment may have 5,000 characters at most');
const ids = z.array(id).min(1);
/** A cluster goes by any of its components. */
const component = z.int().min(0);

function edit<Type extends string, Fields extends z.ZodRawShape>(
  type: Type,
  fields: Fields,
): z.ZodObject<{ type: z.ZodLiteral<Type> } & Fields> {
  return z.object({ type: z.literal(type), ...fields });
}

/** Each thing that a user can change with one gesture. */
export const editSchema = z.discriminatedUnion('type', [
  edit('addGate', { group: id, gate: gateSchema.extend({ id, name }) }),
  /** For one sample, or without `sample` for its group. */
  edit('reshapeGate', { gate: id, shape: shapeSchema, sample: id.optional() }),
  edit('resetGate', { gate: id, samples: ids }),
  /** Gives every sample of the group the shape that this one has. */
  edit('shareGate', { gate: id, sample: id }),
  edit('pinGate', { gate: id, pinned: z.boolean() }),
  /** Approves a learned shape as it is. */
  edit('acceptGate', { gate: id, sample: id }),
  edit('renamePopulation', { population: id, name }),
  edit('recolourPopulation', { population: id, colour: colourSchema }),
  edit('moveGate', { gate: id, parent: id.nullable() }),
  /** With everything inside it. */
  edit('copyGate', { gate: id, group: id, parent: id.nullable() }),
  edit('deleteGate', { gate: id }),
  /** Sets the sample's time gate, which the group is given if it has none. */
  edit('leaveOutTimes', {
    sample: id,
    stretches: z.array(z.object({ from: z.number(), to: z.number() })).max(2000),
  }),
  /** Merges the components by their valleys, into this many. */
  edit('countClusters', { group: id, count: z.int().min(1) }),
  edit('mergeClusters', { group: id, components: z.array(component) }),
  edit('splitCluster', { group: id, component }),
  edit('renameCluster', { group: id, component, name }),
  /** As populations in the tree. */
  edit('keepClusters', { group: id, components: z.array(component) }),
  edit('adjustRanking', { group: id, criteria: criteriaSchema.partial().optional(), within: id.nullish() }),
  /** The selected events, as a population that shows best on these axes. */
  edit('keepRanking', { group: id, name, dimensions: z.array(dimensionSchema).min(1).max(2) }),
  edit('commentOnCase', { id: z.string(), text: comment }),
  edit('sendBackCase', { id: z.string(), text: comment }),
  edit('resubmitCase', { id: z.string() }),
  edit('changeLayout', { group: id, layout: layoutSchema }),
  edit('renameGroup', { group: id, name }),
  edit('setMarkers', { group: id, markers: z.array(z.tuple([z.string(), text.nullable()])) }),
  /** Null leaves it to the channel's names again. */
  edit('setRole', { group: id, channel: z.string(), role: z.enum(CHANNEL_ROLES).nullable() }),
  edit('setScale', { group: id, channel: z.string(), scale: scaleSchema }),
  edit('setCompensation', { group: id, compensation: compensationSchema }),
  /** An empty value removes the detail. */
  edit('setDetails', { details: z.array(z.tuple([id, z.array(z.tuple([name, text]))])) }),
  /** Without `group`, to a new one with the same gates. */
  edit('moveSamples', { samples: ids, group: id.optional() }),
  edit('setReferences', { samples: ids, reference: z.boolean() }),
  edit('removeSamples', { samples: ids }),
]);
export type Edit = z.infer<typeof editSchema>;

/** Each makes its changes and returns what it did, for undo and the audit trail. */
export type Editors<Types extends Edit['type'] = Edit['type']> = {
  [Type in Types]: (transaction: Transaction, edit: Extract<Edit, { type: Type }>) => string;
};
