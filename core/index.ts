// The public library, and all that the commands use of the engine. Every name here is a promise: see docs/library.md.
export { InputError, NodeVersionError, REMEDIES, SluiceError, UsageError, type Remedy } from './errors.ts';
export { guardingInputs } from './formats/inputs.ts';
export { writeTable } from './formats/tables/sheet.ts';
export { runBatch, serveQueue, type RunBatchOptions } from './library/batches.ts';
export {
  DEFAULTS,
  listMethods,
  listOperations,
  openCohort,
  openSession,
  readAudit,
  run,
  type CohortOptions,
  type RunOptions,
  type SessionCopy,
} from './library/cohorts.ts';
export {
  applyGates,
  readGates,
  readModel,
  readRecipe,
  writeGates,
  writeModel,
  type Gated,
  type Gates,
} from './library/gates.ts';
export { checkInstallation, setThreads } from './library/installation.ts';
export {
  channelValues,
  describeSample,
  readSample,
  writeMatrix,
  writeSample,
  type FileSample,
  type ReadOptions,
} from './library/samples.ts';
export { fitSvm, predictSvm, type SvmModel, type SvmOptions } from './library/svm.ts';
export { writeDemo } from './operations/demo/write-demo.ts';
export type { BatchResult } from './batch/run-batch.ts';
export type { Cohort } from './cohort/cohort.ts';
export type { Sample } from './cytometry/sample.ts';
export type { InputOf, OperationName, OutcomeOf } from './operations/run.ts';
