import { basename } from 'node:path';
import { InputError } from '../../errors.ts';
import { loadModel, saveModel } from '../../gating/models/model.ts';
import { autoGate, autoGateWith, learnEvents, learnFromGroup, referencesOf } from '../../jobs/auto-gate.ts';
import { forEachWithProgress } from '../../jobs/progress.ts';
import type { RankMethod } from '../../learn/method.ts';
import { isShortlisted, METHODS } from '../../learn/registry.ts';
import { heldOutResult, summaryOf, type SampleResult } from '../../operations/evaluate/leave-one-out.ts';
import type { Handlers } from '../engine.ts';
import { target } from './exporting.ts';

export const learningHandlers: Handlers<
  'autoGate' | 'useModel' | 'learnEvents' | 'saveModel' | 'methods' | 'compareMethods'
> = {
  autoGate: (engine, { group }) =>
    engine.job(async (progress) => ({ notes: await autoGate(engine.open, group, progress) })),

  useModel: (engine, { group, path }) =>
    engine.job(async (progress) => ({
      notes: await autoGateWith(engine.open, group, loadModel(path), basename(path), progress),
    })),

  learnEvents: (engine, request) =>
    engine.job(async (progress) => {
      const notes: string[] = [];
      const model = await learnEvents(engine.open, request, progress, (note) => notes.push(note));
      notes.push(
        ...(await autoGateWith(
          engine.open,
          request.group,
          model,
          `the references' ${request.from}`,
          progress,
        )),
      );
      return { notes };
    }),

  saveModel: (engine, { group, path }) =>
    engine.job(async (progress) =>
      saveModel(target(engine.open, path, '.json'), await learnFromGroup(engine.open, group, progress)),
    ),

  methods: (_, { job = 'gate', question }) =>
    METHODS.filter(
      (method) => method.job === job && (method as Partial<RankMethod>).question === question,
    ).map(({ id, name }) => ({ id, name, shortlisted: isShortlisted(id) })),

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
