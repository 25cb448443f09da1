import { z } from 'zod';
import { about, UsageError } from '../../errors.ts';
import { chooseAmong, TRIAGE_METHODS } from '../../learn/registry.ts';
import { samplesOf } from '../../session/document.ts';
import { putModel } from '../../session/edits/graft.ts';
import { FEATURE_SETS, summarySchema, triagedSchema } from '../../session/triage-record.ts';
import { basisOf } from '../../session/triages.ts';
import { defineOperation, learningSchema } from '../operation.ts';
import { orderedClasses } from './classes.ts';
import { clusterModelOf } from './cluster-model.ts';
import { describeCohort } from './describe-cohort.ts';
import { tellingChannels, type Frame } from './frame.ts';
import { classedSamples, classesSchema } from './known-classes.ts';
import { triage as scoreSamples } from './score-samples.ts';
import {
  driverTable,
  heldOutTable,
  performanceFigures,
  performanceTable,
  triageInWords,
  worklistTable,
} from './tables.ts';

export const triage = defineOperation({
  description: 'Order samples for review, by learning from those with a known class',
  input: learningSchema.extend(classesSchema.shape).extend({
    /** The classes, from the most severe. */
    order: z.array(z.string()).optional(),
    features: z.enum(FEATURE_SETS).default(FEATURE_SETS[0]),
    /** How many populations to find, where gates are not used. */
    clusters: z.int().min(2).max(100).optional(),
  }),
  reads: ({ classes }) => [classes],
  async run(cohort, input, context) {
    chooseAmong(TRIAGE_METHODS, input.method);
    const { warn, report } = context;
    const { readers, known, isGated } = await classedSamples(cohort, input, context);
    about(input.classes ?? input.detail!, () => orderedClasses(known, input.order));
    const table = describeCohort(readers, { ...input, warn, report });
    for (const { member, message } of table.failures)
      context.fail({ path: cohort.members[member].path, message });
    const result = scoreSamples(table, known, { ...input, warn, report });
    const frame: Frame = { channels: table.channels, centres: table.centres };
    return { ...result, isGated, frame, figures: performanceFigures(result), summary: triageInWords(result) };
  },
  tables: {
    'triage.csv': worklistTable,
    'drivers.csv': driverTable,
    'held-out.csv': heldOutTable,
    'performance.csv': performanceTable,
  },
  clearsTables: true,
  keep(transaction, { frame, samples, isGated: byGates, ...summary }, { cohort, input, group, notes }) {
    const { document } = transaction;
    const { detail, features, method } = input;
    if (detail === undefined)
      throw new UsageError('a session keeps a triage only if its classes are a detail.');
    const axes = frame.centres.map((centre) =>
      tellingChannels(centre)
        .slice(0, 2)
        .map((channel) => String(frame.channels[channel].dimension.source)),
    );
    const model = byGates
      ? null
      : putModel(transaction, clusterModelOf(frame, document.groups[group].compensation));
    transaction.put('triages', {
      ...summarySchema.parse(summary),
      id: group,
      detail,
      byGates,
      features,
      method,
      basis: basisOf(document, { id: group, detail, byGates }),
      clusters: model === null ? null : { model, axes },
      samples: samples.map((own) => ({ ...triagedSchema.parse(own), id: cohort.members[own.member].id! })),
      unscored: samplesOf(document, group).length - samples.length,
      notes,
    });
    return `Triage by ${detail}`;
  },
});
