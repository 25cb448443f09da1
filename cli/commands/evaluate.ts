import type { Command } from 'commander';
import { DEFAULTS, type OutcomeOf } from '../../core/index.ts';
import { cohortOf, learningOf, operate } from '../operate.ts';
import { addCommand, addLearningOptions, commaList, wholeNumber, type LearningFlags } from '../options.ts';
import { columns, counted, print, printJson, say } from '../terminal.ts';

const DEFAULT_METHODS = [DEFAULTS.methods.gate, 'pooled-linear', 'oracle'];

const percent = (fraction: number): string => `${(100 * fraction).toFixed(2)}%`;
const score = (f1: number | null): string => f1?.toFixed(3) ?? '-';

function describe({ method, f1, seconds, populations }: OutcomeOf<'evaluate'>['methods'][number]): string[] {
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

async function evaluateMethods(
  inputs: string[],
  {
    method,
    ...flags
  }: Omit<LearningFlags, 'method'> & { method: string[]; references?: number; json?: boolean },
): Promise<void> {
  const input = { ...learningOf(flags), methods: method, references: flags.references };
  const { samples, references, methods } = await operate('evaluate', await cohortOf(inputs, flags), input);
  say(`Gated each of ${counted(samples, 'sample')} from ${counted(references, 'reference')}.`);
  if (flags.json) printJson({ samples, references, methods });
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
      `methods to compare; "oracle" learns from each sample's own labels, and "template" copies gates unchanged`,
      commaList,
      DEFAULT_METHODS,
    )
    .option('--references <N>', 'learn from N of the other samples (default: all)', wholeNumber(1))
    .option('--json', 'print JSON, with the scores of each sample');
  addLearningOptions(command).action(evaluateMethods);
}
