// Decides which session some paths belong to, and opens it with them.
import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { SESSION_NAME } from '../batch/task.ts';
import { InputError } from '../errors.ts';
import { removeFile } from '../formats/file-system.ts';
import { stemOf } from '../formats/find-samples.ts';
import { locateFiles } from '../formats/flowjo/match.ts';
import { pool } from '../runtime/pool.ts';
import type { Progress } from '../runtime/progress.ts';
import { recentSessions, remember, unusedSessionPath } from '../session/home.ts';
import { realPathOf } from '../session/real-path.ts';
import { isSessionPath, Session } from '../session/session.ts';
import { listed } from '../words.ts';
import { addSamples } from './add-samples.ts';
import { sessionOfFiles } from './earlier-session.ts';
import { sessionName, type Engine, type EngineContext } from './engine.ts';
import { hasImported, importWorkspace, readWorkspaceAt } from './import-workspace.ts';
import { relink, updatePaths } from './relink.ts';
import type { Input, Opened } from './requests.ts';
import { SampleCache } from './sample-cache.ts';

const isWorkspacePath = (path: string): boolean => /\.(wspt?|jo)$/i.test(path);
const isXmlPath = (path: string): boolean => /\.xml$/i.test(path);
const isSamplePath = (path: string): boolean => !isWorkspacePath(path) && !isXmlPath(path);

interface OpenOptions {
  recover?: boolean;
  /** Opening these again will come back to the session. */
  madeFrom?: string[];
  /** The session has imported the workspaces, so only samples that were not found then are added. */
  onlyNew?: boolean;
}

/** Returns the ids of the samples that were added. */
async function addInputs(
  context: EngineContext,
  inputs: string[],
  progress: Progress,
  { recover, madeFrom, onlyNew }: OpenOptions,
): Promise<string[]> {
  const before = context.session.document.samples;
  const workspaces = inputs.filter(isWorkspacePath);
  const rest = inputs.filter(isSamplePath);
  for (const path of inputs.filter(isXmlPath))
    progress.warn(`${path}: it is no sample. If it holds gates, use Import Gating-ML.`);
  // Opening a folder that has moved finds its samples again, and adds none of them twice.
  await relink(context, rest, progress);
  for (const path of workspaces) await importWorkspace(context, path, rest, progress, { recover, onlyNew });
  if (workspaces.length === 0 && rest.length > 0) {
    const removed = await addSamples(context, rest, progress, { recover });
    // Someone who only comes back to a session needs no reminder.
    if (removed.length > 0 && !madeFrom)
      progress.warn(
        `Samples that were removed from this session stay out: ${listed(removed, 5)}. To bring one back, add its file with Add samples.`,
      );
  }
  return Object.keys(context.session.document.samples).filter((id) => !before[id]);
}

/** Shows the session at `path` with the inputs added. A new one that stays empty is not kept. */
export async function openSession(
  engine: Engine,
  path: string,
  inputs: string[],
  progress: Progress,
  options: OpenOptions = {},
): Promise<Opened> {
  if (engine.current?.session.path === realPathOf(path)) {
    const added = await addInputs(engine.open, inputs, progress, options);
    if (options.madeFrom) remember(engine.open.session.path, options.madeFrom);
    return { added };
  }
  const isNew = !existsSync(path);
  if (isNew && inputs.length === 0) throw new InputError(`${path}: there is no such file or folder.`);
  const session = new Session(path);
  try {
    const context = { session, samples: new SampleCache(session) };
    context.samples.survey();
    // A batch updates its session's paths itself, and would take this edit for a person's work on each sample.
    if (basename(session.path) !== SESSION_NAME) await updatePaths(context, progress);
    const notes: string[] = [];
    const added = await addInputs(
      context,
      inputs,
      { ...progress, warn: (note) => notes.push(note) },
      options,
    );
    if (isNew && added.length === 0) throw new InputError(notes.slice(0, 5).join(' '));
    engine.show(session, context.samples);
    remember(session.path, options.madeFrom ?? (isNew ? inputs : undefined));
    notes.forEach((note) => progress.warn(note));
    if (session.recovered)
      progress.warn(
        `The backup beside this session held work that it lacks, which was kept as ${session.recovered}.`,
      );
    return { added, earlier: session.recovered };
  } catch (error) {
    session.close();
    if (isNew) removeFile(path);
    throw error;
  }
}

/** The files and folders that hold the samples: those that were named, or else those of the workspaces. */
async function samplesAmong(inputs: string[], progress: Progress): Promise<string[]> {
  const paths = inputs.filter(isSamplePath);
  if (paths.length > 0) return paths;
  for (const path of inputs.filter(isWorkspacePath))
    paths.push(...locateFiles(await readWorkspaceAt(path, progress), path).found);
  return paths;
}

export async function open(
  engine: Engine,
  { paths, fresh, recover }: Input<'open'>,
  progress: Progress,
): Promise<Opened> {
  const all = paths.map((path) => resolve(path));
  const sessions = all.filter(isSessionPath);
  const inputs = all.filter((path) => !isSessionPath(path));
  if (sessions.length > 1) throw new InputError('a window shows one session. Open them one at a time.');
  const named = sessions[0] ?? (fresh ? undefined : engine.current?.session.path);
  if (named) return openSession(engine, named, inputs, progress, { recover });

  const recents = recentSessions();
  const same = recents
    .filter((recent) => recent.inputs.toSorted().join('\n') === inputs.toSorted().join('\n'))
    .map(({ path }) => path);
  const recognised = same.length === 0;
  const earlier = recognised
    ? await pool.run(sessionOfFiles, { inputs: await samplesAmong(inputs, progress), recents }, progress)
    : same[0];
  const options = { recover, madeFrom: inputs };
  // Each version of a workspace has a session of its own.
  for (const path of recognised && earlier ? [earlier] : same)
    if (await hasImported(path, inputs.filter(isWorkspacePath)))
      return {
        ...(await openSession(engine, path, inputs, progress, { ...options, onlyNew: true })),
        recognised,
      };

  const name =
    inputs.length === 1 ? stemOf(inputs[0]).replace(/\.wspt?$/i, '') : basename(dirname(inputs[0]));
  const opened = await openSession(engine, unusedSessionPath(name || 'Session'), inputs, progress, options);
  if (!earlier) return opened;
  progress.warn(
    `This is a new session, with the workspace as it is now. Your earlier work on these samples is in the session ${sessionName(earlier)}, which does not have this version of the workspace.`,
  );
  return { ...opened, earlier };
}
