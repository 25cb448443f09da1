import { z } from 'zod';
import { sessionOf } from '../../cohort/cohort.ts';
import { gateMember, labelMember, mapMembers } from '../../cohort/read.ts';
import { requireSoundReference } from '../../cytometry/failed-tube.ts';
import { InputError } from '../../errors.ts';
import { rulesInWords } from '../../gating/models/events/rules.ts';
import type { GatingModel } from '../../gating/models/model.ts';
import { treeOfGroup } from '../../session/document.ts';
import { counted } from '../../words.ts';
import { defineOperation, learningSchema } from '../operation.ts';
import { chooseLearner, learn } from './learner.ts';
import { isRetaught } from './reteach.ts';

export const train = defineOperation({
  description: 'Learn gates from gated samples',
  input: learningSchema.extend({
    /** Learns the labels beside each file, even where the cohort has gates. */
    fromLabels: z.boolean().optional(),
    /** Learns populations without an outline, even where drawn gates could stay shapes. */
    asEvents: z.boolean().optional(),
  }),
  run(cohort, { method, fromLabels, ...given }, context) {
    chooseLearner(method);
    const references = mapMembers(cohort, context, fromLabels ? labelMember : gateMember);
    references.forEach(({ sample }) => requireSoundReference(sample));
    const session = sessionOf(cohort);
    const template = session ? treeOfGroup(session.document, session.group.id) : undefined;
    if (template?.gates.length === 0 && !fromLabels)
      throw new InputError('there are no gates to learn. Draw them first.');
    context.report(`Learning from ${counted(references.length, 'sample')}`);
    const options = { ...given, compensation: cohort.load.compensation, warn: context.warn };
    const model = learn(references, method, options, template);
    return { model, ...summaryOf(model) };
  },
});

/** What was learned, as in "3 gates", and the rules of each population for the methods that have any. */
function summaryOf(model: GatingModel): { learned: string; rules: { path: string; rules: string[] }[] } {
  if (model.kind === 'gates')
    return {
      learned: counted(model.learned.length + model.tree.gates.filter(isRetaught).length, 'gate'),
      rules: [],
    };
  const rules = model.populations.map(({ path, classes }) => ({ path, rules: rulesInWords(model, classes) }));
  return {
    learned: `${counted(model.populations.length, 'population')} on ${counted(model.features.length, 'channel')}`,
    rules: rules.filter((own) => own.rules.length > 0),
  };
}
