import { basename } from 'node:path';
import { heldOutResult, type SampleResult, summaryOf, TEMPLATE } from '../../analysis/autogate/evaluate.ts';
import { loadModel, saveModel } from '../../analysis/autogate/learner.ts';
import { InputError } from '../../errors.ts';
import {
  autoGate,
  autoGateWith,
  learnFromGroup,
  learnFromLabels,
  referencesOf,
} from '../../jobs/auto-gate.ts';
import { forEachWithProgress } from '../../jobs/progress.ts';
import type { RankMethod } from '../../learn/method.ts';
import { METHODS } from '../../learn/registry.ts';
import type { Handlers } from '../engine.ts';
import { target } from './exporting.ts';

export const learningHandlers: Handlers<
  'autoGate' | 'useModel' | 'useLabels' | 'saveModel' | 'methods' | 'compareMethods'
> = {
  autoGate: (engine, { group }) =>
    engine.job(async (progress) => ({ notes: await autoGate(engine.open, group, progress) })),

  useModel: (engine, { group, path }) =>
    engine.job(async (progress) => ({
      notes: await autoGateWith(engine.open, group, loadModel(path), basename(path), progress),
    })),

  useLabels: (engine, { group }) =>
    engine.job(async (progress) => {
      const notes: string[] = [];
      const model = await learnFromLabels(engine.open, group, progress, (note) => notes.push(note));
      notes.push(...(await autoGateWith(engine.open, group, model, "the references' labels", progress)));
      return { notes };
    }),

  saveModel: (engine, { group, path }) =>
    engine.job(async (progress) =>
      saveModel(target(engine.open, path, '.json'), await learnFromGroup(engine.open, group, progress)),
    ),

  methods: (_, { job = 'gate', question }) => [
    ...(job === 'gate' ? [{ id: TEMPLATE, name: "Another reference's gates, unchanged" }] : []),
    ...METHODS.filter(
      (method) => method.job === job && (method as Partial<RankMethod>).question === question,
    ).map(({ id, name }) => ({ id, name })),
  ],

  compareMethods: (engine, { group, method }) =>
    engine.job(async (progress) => {
      const cohort = referencesOf(engine.open, group);
      if (cohort.length < 2)
        throw new InputError('comparing needs two references, so that one can be left out.');
      const results: SampleResult[] = [];
      await forEachWithProgress([...cohort.keys()], `Trying ${method}`, progress, (held) =>
        results.push(heldOutResult(cohort, held, method)),
      );
      return summaryOf(method, results);
    }),
};
