import { join } from 'node:path';
import type { Command } from 'commander';
import type { Sample } from '../../core/cytometry/sample.ts';
import { about, UsageError, type Warn } from '../../core/errors.ts';
import { findLabels } from '../../core/formats/find-samples.ts';
import { readText } from '../../core/formats/read-text.ts';
import { formatLabels, UNGATED } from '../../core/formats/tables/labels.ts';
import { parseLinks, parseMarks } from '../../core/formats/tables/marks.ts';
import { MAX_TABLE_MEGABYTES } from '../../core/formats/tables/table.ts';
import { writeWhole } from '../../core/formats/write-file.ts';
import { classify } from '../../core/gating/models/events/classify.ts';
import { saveModel } from '../../core/gating/models/model.ts';
import { loadPopulations } from '../../core/jobs/load-populations.ts';
import { indicesByClass } from '../../core/learn/points.ts';
import { chooseAmong, REFINE_METHODS } from '../../core/learn/registry.ts';
import {
  learnFromExamples,
  type Picked,
  type Teaching,
} from '../../core/operations/refine/learn-from-examples.ts';
import { counted, grouped } from '../../core/words.ts';
import {
  addAnalysisOptions,
  addCommand,
  commaList,
  loadOptionsOf,
  methodOption,
  refuseToOverwrite,
  seedOption,
  type LearningFlags,
} from '../options.ts';
import { columns, print, say, warn } from '../terminal.ts';

interface Flags extends LearningFlags {
  labels?: string;
  links?: string;
  out: string;
  method: string;
}

function readTable<T>(path: string, parse: (text: string, note: Warn) => T): T {
  const note: Warn = (message) => warn(`${path}: ${message}`);
  return about(path, () => parse(readText(path, MAX_TABLE_MEGABYTES, note), note));
}

function teachingFrom(sample: Sample, labels: string, links?: string): Teaching {
  const one = (event: number): Picked => ({ sample, events: Uint32Array.of(event) });
  return {
    kinds: readTable(labels, (text, note) => parseMarks(text, sample.events, note))
      .sort((a, b) => Number(a.name === UNGATED) - Number(b.name === UNGATED))
      .map(({ name, events }) => ({ name: name === UNGATED ? null : name, picked: [{ sample, events }] })),
    links: (links === undefined ? [] : readTable(links, (text) => parseLinks(text, sample.events))).map(
      ({ same, events: [first, second] }) => ({ same, groups: [one(first), one(second)] }),
    ),
  };
}

function refine(file: string, flags: Flags): void {
  const choice = chooseAmong(REFINE_METHODS, flags.method);
  const load = loadOptionsOf(flags);
  const [{ sample, path }, ...others] = loadPopulations([file], {}, load, warn);
  if (others.length > 0)
    throw new UsageError(`${file} holds several samples. Name one file, or give --dataset.`);
  const marks = flags.labels ?? about(path, () => findLabels(path));
  const [labelsPath, modelPath] = [`${sample.name}.labels.csv`, 'model.json'].map((name) =>
    join(flags.out, name),
  );
  refuseToOverwrite(labelsPath, [marks, flags.links]);
  const teaching = teachingFrom(sample, marks, flags.links);
  if (teaching.kinds.length < 2)
    throw new UsageError(`${marks} marks one population only. Mark some events outside it as "${UNGATED}".`);
  const options = { channels: flags.channels, seed: flags.seed, compensation: load.compensation };
  const model = about(path, () => learnFromExamples({ sample }, teaching, choice, options));

  // Named kinds come first, so every later class is ungated.
  const names = [...model.populations.map(({ name }) => name), UNGATED];
  const { labels, reviews } = classify(model, sample, 'markers', (note) => warn(`${path}: ${note}`));
  const codes = labels.map((label) => Math.min(label, names.length - 1));
  writeWhole(labelsPath, formatLabels({ names, codes }));
  saveModel(modelPath, model);
  for (const { id, name } of model.populations)
    for (const reason of reviews.get(id)!.reasons) warn(`${name}: ${reason}.`);
  const rows = indicesByClass(codes, names.length).map(({ length }, code) => [
    names[code],
    grouped(length),
    `${((100 * length) / sample.events).toFixed(2)}%`,
  ]);
  say(`Labelled ${counted(sample.events, 'event')} into ${labelsPath}.`);
  print(...columns([['Population', 'Events', 'Share'], ...rows], 1));
}

export function addRefine(program: Command): void {
  const command = addCommand(
    program,
    'refine <FILE>',
    'Gate by example: label every event from a few that are marked',
    'refine tube1.fcs --labels marks.csv --out refined',
  )
    .option(
      '--labels <L.csv>',
      `a column "population" that is mostly empty, with "${UNGATED}" for outside (default: <sample>.labels.csv[.gz] beside it)`,
    )
    .option('--links <K.csv>', 'pairs of events that are the same or different, as first,second,link')
    .requiredOption('--out <DIR>', 'the folder for <sample>.labels.csv and model.json')
    .addOption(methodOption(REFINE_METHODS))
    .option('--channels <A,B>', 'the channels to use (default: all but time and bookkeeping)', commaList)
    .addOption(seedOption());
  addAnalysisOptions(command).action(refine);
}
