import { InvalidArgumentError, type Command } from 'commander';
import {
  listOperations,
  openSession,
  UsageError,
  type Cohort,
  type OperationName,
} from '../../core/index.ts';
import { cohortOf, operate, guarded } from '../operate.ts';
import { addAnalysisOptions, addCommand, type LearningFlags } from '../options.ts';
import { columns, print, printJson } from '../terminal.ts';

interface Flags extends LearningFlags {
  input?: object;
  group?: string;
  out?: string;
}

function jsonObject(text: string): object {
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === 'object' && value !== null) return value;
  } catch {
    // The message below serves for text that is no JSON, too.
  }
  throw new InvalidArgumentError(`It must be a JSON object, such as '{"method":"em"}'.`);
}

async function cohortIn(inputs: string[], flags: Flags): Promise<Cohort> {
  if (!inputs.some((input) => /\.sluice$/i.test(input))) {
    if (flags.group !== undefined) throw new UsageError('--group needs a session as the input.');
    return cohortOf(inputs, flags);
  }
  if (inputs.length > 1 || (flags.gates ?? flags.compensation ?? flags.dataset) !== undefined)
    throw new UsageError('a session is given by itself, and has its own gates and compensation.');
  return (await openSession(inputs[0])).cohort({ group: flags.group });
}

async function runOperation(name: OperationName | undefined, inputs: string[], flags: Flags): Promise<void> {
  if (name === undefined)
    return print(
      ...columns(
        listOperations().flatMap((own) => [
          [own.name, own.description],
          ['', `  ${own.inputs.join(', ')}`],
        ]),
      ),
    );
  const outcome = await operate(name, await cohortIn(inputs, flags), flags.input ?? {}, flags.out);
  if (flags.out === undefined) printJson(outcome);
}

export function addRun(program: Command): void {
  const command = addCommand(
    program,
    'run [OPERATION] [INPUT...]',
    'Run any operation of the library on files or a session, or list them',
    `run statistics study.sluice --input '{"statistics":["median"]}' --out results`,
  )
    .option('--input <JSON>', "the operation's input", jsonObject)
    .option('--gates <G>', 'Gating-ML, a FlowJo workspace or a session')
    .option('--group <NAME>', 'with a session as INPUT, the group to work on (default: all samples)')
    .option('--out <DIR>', "the folder for the operation's tables (default: print the result as JSON)");
  addAnalysisOptions(command).action(guarded(runOperation));
}
