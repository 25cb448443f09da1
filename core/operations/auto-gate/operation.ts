import { z } from 'zod';
import { sessionOf } from '../../cohort/cohort.ts';
import { readMember, readStored, tryMembers } from '../../cohort/read.ts';
import type { Shape } from '../../cytometry/gates/gate.ts';
import { withGeometryOf } from '../../cytometry/gates/kinds.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { InputError, type Warn } from '../../errors.ts';
import { autoGated, type OwnGate } from '../../gating/auto-gate.ts';
import type { Review } from '../../gating/gated-sample.ts';
import { fitGates, type FittedSample } from '../../gating/models/drawn/fit-gates.ts';
import type { GateModel } from '../../gating/models/drawn/model.ts';
import { asGateModel } from '../../gating/models/events/as-gates.ts';
import { checkedModel, type GatingModel } from '../../gating/models/model.ts';
import { statisticsRows, statisticsTable, type StatisticsRow } from '../../report/statistics-table.ts';
import { gatesFor, isSettled, treeFor, versionId, type Document } from '../../session/document.ts';
import { addModels } from '../../session/edits/graft.ts';
import { counted } from '../../words.ts';
import { defineOperation, learningSchema } from '../operation.ts';

export interface AutoGatedSample {
  sample: string;
  /** Its id, in a session. */
  id?: string;
  /** The gates that were fitted. `like` names the reference that the sample resembles most, or is empty. */
  fitted: { gate: string; shape: Shape; reviews: Review[]; like: string }[];
  /** A row for each population. */
  rows: StatisticsRow[];
}

/** Fits the model around the gates that a person has settled for a sample of a session. */
function fittedInSession(
  document: Document,
  id: string,
  sample: Sample,
  model: GateModel,
  gateIds: Record<string, string> | undefined,
  warn: Warn,
): FittedSample {
  const { gates, models } = treeFor(document, id);
  function ownOf(gate: string): OwnGate {
    const own = gates.find((each) => each.id === (gateIds?.[gate] ?? gate));
    if (!own) throw new InputError("the group lacks some of the model's gates.");
    // A model from elsewhere has its own ids for quadrants, and its own names for matrices.
    const shape = gateIds
      ? withGeometryOf(model.tree.gates.find((each) => each.id === gate)!.shape, own.shape)
      : own.shape;
    return { shape, pinned: own.pinned, isSettled: isSettled(document.versions[versionId(own.id, id)]) };
  }
  return autoGated(model, sample, ownOf, models, warn);
}

export const autoGate = defineOperation({
  description: "Fit a model's gates to each sample, and say which need a look",
  input: learningSchema.pick({ matching: true }).extend({
    model: z.custom<GatingModel>((model) => typeof model === 'object' && model !== null, 'a model is needed'),
    /** In a session, the group's id for each of the model's gates, where the two differ. */
    gateIds: z.record(z.string(), z.string()).optional(),
  }),
  run(cohort, { model: given, matching, gateIds }, context) {
    const model = asGateModel(checkedModel(given, 'gates', 'events'));
    const document = sessionOf(cohort)?.document;
    const load = { ...cohort.load, compensation: cohort.load.compensation ?? model.compensation };
    const samples = tryMembers(cohort, 'Auto-gating', context, (member, warn): AutoGatedSample => {
      const { id, name } = member;
      const fit = document
        ? fittedInSession(document, id!, readMember(cohort, member, warn), model, gateIds, warn)
        : fitGates(model, readStored({ load }, member, warn), { matching, warn });
      const fitted = [...fit.fitted].map(([gate, { shape, reviews, like }]) => ({
        gate: gateIds?.[gate] ?? gate,
        shape,
        reviews,
        like: like === null ? '' : model.references[like],
      }));
      return { sample: name, id, fitted, rows: statisticsRows(fit) };
    });
    return { samples };
  },
  tables: {
    'statistics.csv': ({ samples }) =>
      statisticsTable(
        samples.flatMap(({ rows }) => rows),
        true,
      ),
  },
  keep(transaction, { samples }, { input }) {
    addModels(transaction, asGateModel(input.model).tree);
    for (const { id, fitted } of samples) {
      const own = new Map(gatesFor(transaction.document, id!).map((gate) => [gate.id, gate.shape]));
      for (const { gate, shape, reviews, like } of fitted)
        transaction.put('versions', {
          id: versionId(gate, id!),
          gate,
          sample: id!,
          origin: 'learned',
          shape: withGeometryOf(own.get(gate)!, shape),
          review: { populations: reviews, like, accepted: false },
        });
    }
    return `Auto-gate ${counted(samples.length, 'sample')}`;
  },
});
