// A recipe for merged samples first finds each specimen's tubes, and merges them.
import { basename, dirname, join } from 'node:path';
import { isImputed } from '../cytometry/imputed.ts';
import { about, InputError } from '../errors.ts';
import { encodeFcs } from '../formats/fcs/write.ts';
import { forEachSource, loadSample, type SampleSource } from '../formats/load-sample.ts';
import { OutputFolder } from '../formats/output-folder.ts';
import { mergeTubes } from '../operations/merge/merge-tubes.ts';
import type { TubeFile } from '../operations/merge/specimens.ts';
import { asMemberOf, describeFile, panelOf } from '../session/files.ts';
import { fingerprint, recipeIn } from './plan.ts';
import { SESSION_NAME, type Tube, type Work } from './task.ts';

export const MERGED_FOLDER = 'merged';

export function asTubeFile({ name, panel, file }: Tube): TubeFile {
  return { name, panel, folder: basename(dirname(file.location)), keywords: new Map(file.keywords) };
}

/** Notes the panel and keywords of each tube in a file. A file that is merged already has none. */
export function surveyFile({ plan, out, task, hashes: [hash], findings }: Work): void {
  function survey(source: SampleSource): void {
    const sample = loadSample(source, plan.load);
    if (sample.channels.some(isImputed)) return;
    const file = describeFile(join(out, SESSION_NAME), source, sample, hash);
    findings.tubes.push({ name: source.name, panel: panelOf(sample.channels), file });
  }
  forEachSource(task.inputs[0], plan.load.dataset, survey, ({ message }) => findings.failures.push(message));
}

export function mergeSpecimen({ plan, out, task, findings }: Work): void {
  const { options, tubes } = recipeIn(plan)!.merge!;
  const warn = (message: string): unknown => findings.warnings.push([task.name, message]);
  const samples = task.inputs.map((input) =>
    about(input.path, () => {
      const sample = loadSample({ ...input, dataset: input.dataset! }, plan.load);
      for (const warning of sample.warnings) warn(`${sample.name}: ${warning}`);
      const groups = tubes.filter(({ panel }) => panel === panelOf(sample.channels));
      if (groups.length === 0)
        throw new InputError("its detectors and markers are not those of any of the recipe's tubes.");
      const readings = groups.map(({ channels, compensation }) =>
        fingerprint([panelOf(channels), compensation]),
      );
      if (new Set(readings).size > 1)
        throw new InputError(
          "several of the recipe's groups have its panel, and differ in markers or compensation.",
        );
      return asMemberOf(sample, groups[0], plan.load.compensation ?? groups[0].compensation);
    }),
  );
  const output = join(MERGED_FOLDER, `${task.name}.fcs`);
  new OutputFolder(out).write(output, encodeFcs(mergeTubes(samples, options, warn).sample));
  findings.outputs.push(output);
}
