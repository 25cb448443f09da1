// Where each thread of the pool starts.
import { channelsWithScales, readDatasets } from './api/add-samples.ts';
import { sessionOfFiles } from './api/earlier-session.ts';
import { writeDemoTo } from './api/handlers/session.ts';
import { readSource } from './api/sample-cache.ts';
import { answerView, sharedVerdict } from './api/view-thread.ts';
import { doBatchTask } from './batch/do-task.ts';
import { writeSummary } from './batch/reports.ts';
import { readXmlGates } from './cohort/gate-sources.ts';
import { runOperation } from './operations/run.ts';
import { serveTasks } from './runtime/protocol.ts';
import { hashOf } from './session/files.ts';

serveTasks([
  runOperation,
  answerView,
  sharedVerdict,
  readDatasets,
  channelsWithScales,
  readSource,
  hashOf,
  readXmlGates,
  sessionOfFiles,
  writeDemoTo,
  doBatchTask,
  writeSummary,
]);
