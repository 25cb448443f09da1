import { InputError } from '../errors.ts';
import { failureOf } from '../formats/find-samples.ts';
import { OutputFolder } from '../formats/output-folder.ts';
import { hashOf } from '../session/files.ts';
import { gateFile } from './gate-task.ts';
import { mergeSpecimen, surveyFile } from './merge-task.ts';
import type { Plan } from './plan.ts';
import { writeCaseReport } from './report-task.ts';
import {
  discard,
  folderOf,
  hashOfOutput,
  intactOutputs,
  readPlan,
  readResult,
  requirePlan,
  stampOf,
  writeResult,
} from './store.ts';
import { keyOf, noFindings, type Place, type Receipt, type Task, type Work } from './task.ts';
import { templatesOf } from './template.ts';

const KINDS: Record<Task['kind'], (work: Work) => void | Promise<void>> = {
  survey: surveyFile,
  merge: mergeSpecimen,
  gate: gateFile,
  report: writeCaseReport,
};

export function subjectOf({ kind, name, inputs }: Task): string {
  return kind === 'gate' || kind === 'survey' ? inputs[0].path : name;
}

/** A task may be done twice, even at once, since the same inputs give the same result. */
export function taskDoer(place: Place, plan: Plan): (task: Task) => Promise<Receipt> {
  const templateOf = templatesOf(plan);
  const { out } = place;
  return async (task) => {
    const paths = task.inputs.map(({ path }) => path);
    const stamps = paths.map(stampOf);
    const earlier = readResult(place, task);
    let key = keyOf(task, []);
    let findings = noFindings();
    try {
      const hashes = paths.map(hashOf);
      key = keyOf(task, hashes);
      if (earlier && earlier.key !== key) discard(place, task);
      // A failure is tried again, since its cause may have been outside the file.
      else if (
        earlier?.failures.length === 0 &&
        intactOutputs(place, earlier).length === earlier.outputs.length
      )
        return { key, reused: true };
      await KINDS[task.kind]({ plan, templateOf, out, task, hashes, findings });
      if (paths.some((path, index) => stampOf(path) !== stamps[index])) {
        for (const output of findings.outputs) new OutputFolder(out).remove(output);
        throw new InputError('it changed while it was being read. Try again.');
      }
    } catch (error) {
      discard(place, task);
      findings = { ...noFindings(), failures: [failureOf(subjectOf(task), error).message] };
    }
    const outputHashes = findings.outputs.map((output) => hashOfOutput(place, output));
    writeResult(place, task, { ...findings, key, outputHashes });
    return { key, reused: false };
  };
}

let current: { folder: string; doTask: ReturnType<typeof taskDoer> } | undefined;

/** Does a task on a thread of the pool, which keeps the plan for the next one. */
export function doBatchTask({ place, task }: { place: Place; task: Task }): Promise<Receipt> {
  // A later run may have taken the folder over since the last task.
  requirePlan(place);
  if (current?.folder !== folderOf(place))
    current = { folder: folderOf(place), doTask: taskDoer(place, readPlan(place)) };
  return current.doTask(task);
}
