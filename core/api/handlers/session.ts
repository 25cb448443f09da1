import { existsSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { readXmlGates } from '../../cohort/gate-sources.ts';
import { InputError } from '../../errors.ts';
import { stemOf } from '../../formats/find-samples.ts';
import { writeWhole } from '../../formats/write-file.ts';
import { demoGates } from '../../operations/demo/gates.ts';
import { DISEASES, HEALTHY } from '../../operations/demo/panel.ts';
import { writeDemo } from '../../operations/demo/write-demo.ts';
import { pool } from '../../runtime/pool.ts';
import type { Progress } from '../../runtime/progress.ts';
import { backupPathOf, backupTime } from '../../session/backup.ts';
import { inOrder } from '../../session/document.ts';
import { applyEdit } from '../../session/edits/apply-edit.ts';
import { graft } from '../../session/edits/graft.ts';
import { placeOf, placesOf } from '../../session/files.ts';
import { homeFolder, recentSessions, remember, unusedSessionPath } from '../../session/home.ts';
import { realPathOf } from '../../session/real-path.ts';
import { isSessionPath, Session } from '../../session/session.ts';
import { addArrivals, readArrivals } from '../add-samples.ts';
import { sessionName, type Engine, type EngineContext, type Handlers } from '../engine.ts';
import { importWorkspace } from '../import-workspace.ts';
import { acceptChange, relink } from '../relink.ts';
import { SampleCache } from '../sample-cache.ts';

const isWorkspacePath = (path: string): boolean => /\.wspt?$/i.test(path);
const isXmlPath = (path: string): boolean => /\.xml$/i.test(path);

async function addInputs(context: EngineContext, inputs: string[], progress: Progress): Promise<void> {
  const workspaces = inputs.filter(isWorkspacePath);
  const rest = inputs.filter((path) => !isWorkspacePath(path) && !isXmlPath(path));
  for (const path of inputs.filter(isXmlPath))
    progress.warn(`${path}: it is no sample. If it holds gates, use Import Gating-ML.`);
  for (const path of workspaces) {
    const gates = await pool.run(readXmlGates, path, progress);
    if (gates.kind !== 'workspace')
      throw new InputError(`${path}: it is Gating-ML, and no workspace. Open the samples, then import it.`);
    await importWorkspace(context, gates.workspace, path, rest, progress);
  }
  if (workspaces.length > 0 || rest.length === 0) return;
  // Opening a folder that has moved finds its samples again, and adds none of them twice.
  await relink(context, rest, progress);
  const arrivals = await readArrivals(context, rest, progress);
  context.session.edit((transaction) => addArrivals(transaction, arrivals));
}

/** Shows the session at `path` with the inputs added. A new one that stays empty is not kept. */
async function openSession(
  engine: Engine,
  path: string,
  inputs: string[],
  progress: Progress,
): Promise<void> {
  if (engine.current?.session.path === realPathOf(path)) return addInputs(engine.open, inputs, progress);
  const isNew = !existsSync(path);
  if (isNew && inputs.length === 0) throw new InputError(`${path}: there is no such file or folder.`);
  const session = new Session(path);
  try {
    const samples = new SampleCache(session);
    samples.survey();
    const notes: string[] = [];
    await addInputs({ session, samples }, inputs, { ...progress, warn: (note) => notes.push(note) });
    if (isNew && Object.keys(session.document.samples).length === 0)
      throw new InputError(notes.slice(0, 5).join(' '));
    engine.show(session, samples);
    remember(session.path, isNew ? inputs : undefined);
    notes.forEach((note) => progress.warn(note));
  } catch (error) {
    session.close();
    if (isNew) rmSync(path, { force: true });
    throw error;
  }
}

function open(engine: Engine, paths: string[], fresh: boolean, progress: Progress): Promise<void> {
  const all = paths.map((path) => resolve(path));
  const sessions = all.filter(isSessionPath);
  const inputs = all.filter((path) => !isSessionPath(path));
  if (sessions.length > 1) throw new InputError('a window shows one session. Open them one at a time.');
  const named = sessions[0] ?? (fresh ? undefined : engine.current?.session.path);
  if (named) return openSession(engine, named, inputs, progress);
  const earlier = recentSessions().find(
    (recent) => recent.inputs.toSorted().join('\n') === inputs.toSorted().join('\n'),
  );
  if (earlier) return openSession(engine, earlier.path, inputs.some(isWorkspacePath) ? [] : inputs, progress);
  const name =
    inputs.length === 1 ? stemOf(inputs[0]).replace(/\.wspt?$/i, '') : basename(dirname(inputs[0]));
  return openSession(engine, unusedSessionPath(name || 'Session'), inputs, progress);
}

export function writeDemoTo(folder: string): void {
  writeDemo(folder);
}

async function openDemo(engine: Engine, progress: Progress): Promise<void> {
  const path = join(homeFolder(), 'Demo (simulated).sluice');
  const folder = join(homeFolder(), 'Simulated blood');
  if (existsSync(path) && existsSync(folder)) return openSession(engine, path, [], progress);
  progress.report('Simulating samples', 0, 1);
  await pool.run(writeDemoTo, folder, progress);
  await openSession(engine, path, [folder], progress);
  const { session } = engine.open;
  if (Object.keys(session.document.gates).length > 0) return;
  session.edit((transaction) => {
    for (const [index, { id }] of inOrder(transaction.document.samples).entries()) {
      transaction.update('samples', id, { details: [['Imitates', (DISEASES[index + 1] ?? HEALTHY).name]] });
    }
    graft(transaction, demoGates(), Object.keys(transaction.document.groups)[0], null);
    return "Add the demo's gates";
  });
}

/** A copy takes these over, so that opening the same folder comes back to it. */
function inputsOf(sessionPath: string): string[] | undefined {
  return recentSessions().find(({ path }) => path === sessionPath)?.inputs;
}

/** Goes on in a copy. The original stays as it was. */
function saveAs(engine: Engine, given: string): void {
  const { session } = engine.open;
  const path = realPathOf(isSessionPath(given) ? given : `${given}.sluice`);
  if (existsSync(path))
    throw new InputError(
      `${path}: a session is never replaced, since its audit trail would be lost. Choose another name.`,
    );
  session.copyTo(path);
  const copy = new Session(path);
  copy.edit((transaction) => {
    for (const file of Object.values(copy.document.files))
      transaction.update('files', file.id, placeOf(path, placesOf(session.path, file)[0] ?? file.location));
    return `Copy the session from ${session.path}`;
  });
  engine.show(copy);
  remember(path, inputsOf(session.path));
}

/** The copy lies beside the damaged session, so that it finds the same files. */
function openBackup(engine: Engine, given: string): void {
  const damaged = realPathOf(given);
  const time = backupTime(damaged);
  if (!time) throw new InputError(`${given}: Sluice has no sound backup of it.`);
  const path = unusedSessionPath(`${sessionName(damaged).slice(0, 60)} (restored)`, dirname(damaged));
  writeWhole(path, [readFileSync(backupPathOf(damaged))]);
  const copy = new Session(path);
  copy.note(`Restore the session from the backup of ${damaged}, whose last edit was at ${time}`);
  engine.show(copy);
  remember(path, inputsOf(damaged));
}

export const sessionHandlers: Handlers<
  | 'start'
  | 'open'
  | 'openDemo'
  | 'openBackup'
  | 'close'
  | 'saveAs'
  | 'cancel'
  | 'relink'
  | 'acceptChange'
  | 'edit'
  | 'undo'
  | 'redo'
  | 'saveView'
> = {
  start: ({ launch }) => ({
    launch: launch.paths,
    recents: recentSessions()
      .slice(0, 8)
      .map(({ path, opened }) => ({ path, opened, name: sessionName(path) })),
  }),
  open: (engine, { paths, fresh = false }) => engine.job((progress) => open(engine, paths, fresh, progress)),
  openDemo: (engine) => engine.job((progress) => openDemo(engine, progress)),
  openBackup: (engine, { path }) => engine.job(() => openBackup(engine, path)),
  close: (engine) => engine.job(() => engine.show(null)),
  saveAs: (engine, { path }) => engine.job(() => saveAs(engine, path)),
  cancel: (engine, { method }) => engine.cancel(method),
  relink: (engine, { paths }) =>
    engine.job(async (progress) => ({
      found: await relink(engine.open, paths, progress),
    })),
  acceptChange: (engine, { sample }) => acceptChange(engine.open, sample),

  edit: ({ open: { session } }, edit) => session.edit((transaction) => applyEdit(transaction, edit)),
  undo: (engine) => engine.open.session.undo(),
  redo: (engine) => engine.open.session.redo(),
  saveView(engine, { view }) {
    engine.open.session.view = view;
  },
};
