// Learning from a group's references, for its own samples or for a batch.
import { basename } from 'node:path';
import { planOf } from '../../batch/plan.ts';
import { Batch } from '../../batch/run-batch.ts';
import type { SessionGates } from '../../cohort/cohort.ts';
import { buildRecipe, saveRecipe, type Recipe } from '../../cohort/recipe.ts';
import { about } from '../../errors.ts';
import { findSamples } from '../../formats/find-samples.ts';
import { asGateModel } from '../../gating/models/events/as-gates.ts';
import { rulesInWords } from '../../gating/models/events/rules.ts';
import { checkedModel, loadModel, saveModel, type GatingModel } from '../../gating/models/model.ts';
import type { RankMethod } from '../../learn/method.ts';
import { isShortlisted, METHODS } from '../../learn/registry.ts';
import { adoptModel } from '../../operations/auto-gate/adopt-model.ts';
import { autoGate } from '../../operations/auto-gate/operation.ts';
import type { InputOf } from '../../operations/run.ts';
import { forEachWithProgress, type Progress } from '../../runtime/progress.ts';
import { gatesOf, samplesOf, type Document } from '../../session/document.ts';
import { addModels } from '../../session/edits/graft.ts';
import { counted } from '../../words.ts';
import type { EngineContext, Handlers } from '../engine.ts';
import type { Input } from '../requests.ts';
import { cohortIn, runOn, target } from '../run.ts';

async function learnFrom(
  context: EngineContext,
  group: string,
  input: InputOf<'train'>,
  progress: Progress,
): Promise<GatingModel> {
  return (await runOn(await cohortIn(context, { referencesOf: group }, progress), 'train', input, progress))
    .model;
}

/** A thread is given a copy of the document with each sample, so that copy has this sample alone. */
function narrowed({ samples, files, versions, ...rest }: Document, id: string): Document {
  const own = Object.entries(versions).filter(([, { sample }]) => sample === id);
  return {
    ...rest,
    samples: { [id]: samples[id] },
    files: { [id]: files[id] },
    versions: Object.fromEntries(own),
    triages: {},
    cases: {},
  };
}

/**
 * Gives every sample that is no reference its own gates, as one step that the screens follow sample by sample. A model
 * that was not learned from the group's own gates has a `source`, and its gates are added to the group.
 */
function fitGroup(
  context: EngineContext,
  group: string,
  progress: Progress,
  modelFor: () => GatingModel | Promise<GatingModel>,
  source?: string,
): Promise<void> {
  return context.session.editInSteps('auto-gating', async (transaction, show) => {
    const model = asGateModel(await modelFor());
    const gateIds =
      source === undefined
        ? undefined
        : about(source, () => adoptModel(transaction, group, model, progress.warn));
    const input = { model, gateIds };
    addModels(transaction, model.tree);
    show();
    const targets = samplesOf(transaction.document, group).filter(({ reference }) => !reference);
    await forEachWithProgress(targets, 'Auto-gating', progress, async ({ id }) => {
      const quiet = { ...progress, report() {} };
      const cohort = await context.samples.cohort([id], quiet);
      const gates = { ...(cohort.gates as SessionGates), document: narrowed(transaction.document, id) };
      const outcome = await runOn({ ...cohort, gates }, 'autoGate', input, quiet);
      for (const { message } of outcome.failures) progress.warn(message);
      autoGate.keep!(transaction, outcome, { cohort, input, group, notes: [] });
      show();
    });
    const origin = source ? `with ${source}` : `from ${counted(model.references.length, 'reference')}`;
    return `Auto-gate ${counted(targets.length, 'sample')} ${origin}`;
  });
}

async function recipeFor(
  context: EngineContext,
  { group, merge, report }: Omit<Input<'saveRecipe'>, 'path'>,
  progress: Progress,
): Promise<Recipe> {
  const { document } = context.session;
  const notes: string[] = [];
  const isTaught =
    gatesOf(document, group).length > 0 && samplesOf(document, group).some(({ reference }) => reference);
  const model = isTaught
    ? await learnFrom(context, group, {}, { ...progress, warn: (note) => notes.push(note) })
    : undefined;
  return buildRecipe(document, group, { model: model && asGateModel(model), merge, report, notes });
}

export const learningHandlers: Handlers<
  'autoGate' | 'useModel' | 'learnEvents' | 'saveModel' | 'methods' | 'rules' | 'saveRecipe' | 'runBatch'
> = {
  autoGate: (engine, { group }) =>
    engine.job((progress) =>
      fitGroup(engine.open, group, progress, () => learnFrom(engine.open, group, {}, progress)),
    ),

  useModel: (engine, { group, path }) =>
    engine.job((progress) => fitGroup(engine.open, group, progress, () => loadModel(path), basename(path))),

  learnEvents: (engine, { group, from, method }) =>
    engine.job((progress) => {
      const input = { method, asEvents: true, fromLabels: from === 'labels' };
      return fitGroup(
        engine.open,
        group,
        progress,
        () => learnFrom(engine.open, group, input, progress),
        `the references' ${from}`,
      );
    }),

  saveModel: (engine, { group, path }) =>
    engine.job(async (progress) =>
      saveModel(target(engine.open, path, '.json'), await learnFrom(engine.open, group, {}, progress)),
    ),

  methods: (_, { job = 'gate', question }) =>
    METHODS.filter(
      (method) => method.job === job && (method as Partial<RankMethod>).question === question,
    ).map(({ id, name }) => ({ id, name, shortlisted: isShortlisted(id) })),

  rules({ open }, { model, classes }) {
    const content = open.session.document.models[model]?.content;
    const checked = content && checkedModel(content, 'events', 'clusters', 'ranks');
    return checked?.kind === 'events' ? rulesInWords(checked, classes) : [];
  },

  saveRecipe: (engine, { path, ...steps }) =>
    engine.job(async (progress) => {
      target(engine.open, path, '.json');
      const recipe = await recipeFor(engine.open, steps, progress);
      saveRecipe(path, recipe);
      return { notes: recipe.notes };
    }),

  runBatch: (engine, { inputs, out, ...steps }) =>
    engine.job(async (progress) => {
      const recipe = await recipeFor(engine.open, steps, progress);
      const batch = new Batch({
        out,
        plan: planOf({ kind: 'recipe', recipe }),
        report: recipe.report,
        warn: progress.warn,
      });
      return batch.run(findSamples(inputs), progress).finally(() => batch.close());
    }),
};
