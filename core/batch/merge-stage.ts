import { join, sep } from 'node:path';
import type { Failure, SampleFile } from '../formats/find-samples.ts';
import { likelyRule, specimensBy } from '../operations/merge/specimens.ts';
import type { Progress } from '../runtime/progress.ts';
import { distinctNames, fileName } from '../words.ts';
import { asTubeFile, MERGED_FOLDER } from './merge-task.ts';
import type { Listener, Stages } from './stages.ts';
import type { Findings, Task } from './task.ts';

export interface Merges {
  /** Those to gate: the merged files, and the inputs that were merged already. */
  files: SampleFile[];
  failures: Failure[];
  warnings: Findings['warnings'];
  /** The rows of merges.csv, by which a person can check that no two specimens were mixed. */
  rows: [specimen: string, tube: number, file: string][];
}

export async function mergeStage(
  stages: Stages,
  out: string,
  inputs: readonly SampleFile[],
  { warn, onFailure }: Listener,
  progress: Progress,
): Promise<Merges> {
  const merges: Merges = { files: [], failures: [], warnings: [], rows: [] };
  const shown = (path: string): string => stages.shown.get(path) ?? path;
  // An earlier run's results may lie among the inputs.
  const originals = inputs.filter(({ path }) => !path.startsWith(join(out, MERGED_FOLDER) + sep));
  const surveys = await stages.run(
    originals.map((file): Task => ({ kind: 'survey', name: file.name, inputs: [file] })),
    progress,
  );
  const tubes = surveys.flatMap(({ task, read }) => {
    const found = read();
    merges.failures.push(...found.named);
    if (found.tubes.length + found.named.length === 0) merges.files.push(task.inputs[0]);
    return found.tubes.map((tube) => ({
      ...asTubeFile(tube),
      path: tube.file.location,
      dataset: tube.file.dataset,
    }));
  });

  const rule = likelyRule(tubes);
  const { specimens: all, strays } = rule ? specimensBy(tubes, rule) : { specimens: [], strays: tubes };
  const specimens = all.filter((specimen) => specimen.tubes.length > 1);
  if (rule) warn?.(`Tubes were grouped by ${rule.description}. Check them in merges.csv.`);
  for (const { path } of [
    ...strays,
    ...all.flatMap((specimen) => (specimen.tubes.length > 1 ? [] : specimen.tubes)),
  ]) {
    const failure = {
      path: shown(path),
      message: `${shown(path)}: no other tube of its specimen was found to merge it with.`,
    };
    merges.failures.push(failure);
    onFailure?.(failure);
  }

  const names = distinctNames(specimens.map(({ name }) => `${fileName(name)} merged`));
  const tasks = specimens.map((specimen, index): Task => ({
    kind: 'merge',
    name: names[index],
    inputs: specimen.tubes.map(({ path, name, dataset }) => ({ path, name, dataset })),
  }));
  for (const { task, read } of await stages.run(tasks, progress)) {
    const { outputs, named, warnings } = read();
    merges.failures.push(...named);
    merges.warnings.push(...warnings);
    if (outputs.length === 0) continue;
    merges.files.push({ path: join(out, outputs[0]), name: task.name });
    task.inputs.forEach(({ path }, tube) => merges.rows.push([task.name, tube + 1, shown(path)]));
  }
  const distinct = distinctNames(merges.files.map(({ name }) => name));
  return { ...merges, files: merges.files.map(({ path }, index) => ({ path, name: distinct[index] })) };
}
