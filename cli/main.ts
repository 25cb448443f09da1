import { Command, CommanderError } from 'commander';
import { messageOf, namingItsFile } from '../core/errors.ts';
import { InputError, UsageError } from '../core/index.ts';
import manifest from '../package.json' with { type: 'json' };
import { addAudit } from './commands/audit.ts';
import { addCheck } from './commands/check.ts';
import { addCluster } from './commands/cluster.ts';
import { addCompensate } from './commands/compensate.ts';
import { addDemo } from './commands/demo.ts';
import { addDoctor } from './commands/doctor.ts';
import { addEvaluate } from './commands/evaluate.ts';
import { addExport } from './commands/export.ts';
import { addGate } from './commands/gate.ts';
import { addInspect } from './commands/inspect.ts';
import { addMarkers } from './commands/markers.ts';
import { addMerge } from './commands/merge.ts';
import { addMethods } from './commands/methods.ts';
import { addOpen, withDefaultCommand } from './commands/open.ts';
import { addQuality } from './commands/quality.ts';
import { addRank } from './commands/rank.ts';
import { addRefine } from './commands/refine.ts';
import { addRun } from './commands/run.ts';
import { addTrain } from './commands/train.ts';
import { addTriage } from './commands/triage.ts';
import { addWorker } from './commands/worker.ts';
import { EXIT, fail } from './terminal.ts';

const program = new Command('sluice')
  .description(
    "Flow cytometry that learns a laboratory's gates. For research use: not a certified medical device.",
  )
  .version(manifest.version)
  .showHelpAfterError('Add --help to see how it is used.')
  .exitOverride();
const commands = [
  addOpen,
  addDemo,
  addInspect,
  addExport,
  addCompensate,
  addGate,
  addTrain,
  addEvaluate,
  addCheck,
  addRefine,
  addCluster,
  addMerge,
  addRank,
  addTriage,
  addMarkers,
  addQuality,
  addRun,
  addAudit,
  addMethods,
  addWorker,
  addDoctor,
];
for (const add of commands) add(program);

// A reader such as `head` may stop listening.
process.stdout.on('error', () => process.exit());

try {
  await program.parseAsync(withDefaultCommand(program, process.argv.slice(2)), { from: 'user' });
} catch (thrown) {
  const error = namingItsFile(thrown);
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT.usage;
  else if (error instanceof UsageError) fail(error.message, EXIT.usage);
  else if (error instanceof InputError) fail(error.message);
  else if (process.env.SLUICE_DEBUG) throw error;
  else fail(`Sluice itself failed: ${messageOf(error)}. Please report it. SLUICE_DEBUG=1 shows where.`);
}
