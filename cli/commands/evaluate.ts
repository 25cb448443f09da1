import type { Command } from 'commander';
import { loadReferences } from '../../core/jobs/load-references.ts';
import { GATE_METHODS } from '../../core/learn/registry.ts';
import { evaluate, type MethodResult } from '../../core/operations/evaluate/leave-one-out.ts';
import { ORACLE } from '../../core/operations/evaluate/oracle.ts';
import { counted } from '../../core/words.ts';
import {
  addCommand,
  addLearningOptions,
  commaList,
  loadOptionsOf,
  matchingOf,
  wholeNumber,
  type LearningFlags,
} from '../options.ts';
import { columns, print, printJson, progress, say, warn } from '../terminal.ts';

const DEFAULT_METHODS = [GATE_METHODS[0].id, 'pooled-linear', ORACLE];

const percent = (fraction: number): string => `${(100 * fraction).toFixed(2)}%`;
const score = (f1: number | null): string => f1?.toFixed(3) ?? '-';

function describe({ method, f1, seconds, populations }: MethodResult): string[] {
  const rows = populations.map((row) => [
    `  ${row.population}`,
    score(row.f1),
    percent(row.errorRate),
    percent(row.frequencyError),
  ]);
  const header = ['  Population', 'F1', 'Error rate', 'Error in frequency'];
  return [
    `${method}: mean F1 ${score(f1)}, ${seconds.toFixed(1)} s to learn and gate`,
    ...columns([header, ...rows], 1),
    '',
  ];
}

function evaluateMethods(
  inputs: string[],
  flags: LearningFlags & { method: string[]; references?: number; json?: boolean },
): void {
  const cohort = loadReferences(inputs, flags.gates, loadOptionsOf(flags), warn);
  const { references = cohort.length - 1, channels, seed } = flags;
  const methods = evaluate(cohort, flags.method, {
    references,
    channels,
    seed,
    matching: matchingOf(flags),
    onProgress: (method, sample) => progress(`${method}: leaving out ${sample}`),
  });
  say(`Gated each of ${counted(cohort.length, 'sample')} from ${counted(references, 'reference')}.`);
  if (flags.json) printJson({ samples: cohort.length, references, methods });
  else print(...methods.flatMap(describe));
}

export function addEvaluate(program: Command): void {
  const command = addCommand(
    program,
    'evaluate <INPUT...>',
    'Score methods on gated samples, leaving each out in turn',
    'evaluate references/ --method transfer-linear:stage=fb,pooled-linear',
  )
    .option(
      '--method <ID,...>',
      `methods to compare; "${ORACLE}" learns from each sample's own labels, and "template" copies gates unchanged`,
      commaList,
      DEFAULT_METHODS,
    )
    .option('--references <N>', 'learn from N of the other samples (default: all)', wholeNumber(1))
    .option('--json', 'print JSON, with the scores of each sample');
  addLearningOptions(command).action(evaluateMethods);
}
