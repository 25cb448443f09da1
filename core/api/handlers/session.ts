import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../errors.ts';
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
import { sessionName, type Engine, type Handlers } from '../engine.ts';
import { open, openSession } from '../open.ts';
import { acceptChange, setMask, switchDataset } from '../read-again.ts';
import { relink } from '../relink.ts';

export function writeDemoTo(folder: string): void {
  writeDemo(folder);
}

async function openDemo(engine: Engine, progress: Progress): Promise<void> {
  const path = join(homeFolder(), 'Demo (simulated).sluice');
  const folder = join(homeFolder(), 'Simulated blood');
  if (existsSync(path) && existsSync(folder)) {
    await openSession(engine, path, [], progress);
    return;
  }
  progress.report('Simulating samples', 0, 1);
  await pool.run(writeDemoTo, folder, progress);
  await openSession(engine, path, [folder], progress, { madeFrom: [folder] });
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
  | 'setMask'
  | 'switchDataset'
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
  open: (engine, request) => engine.job((progress) => open(engine, request, progress)),
  openDemo: (engine) => engine.job((progress) => openDemo(engine, progress)),
  openBackup: (engine, { path }) => engine.job(() => openBackup(engine, path)),
  close: (engine) => engine.job(() => engine.show(null)),
  saveAs: (engine, { path }) => engine.job(() => saveAs(engine, path)),
  cancel: (engine, { method }) => engine.cancel(method),
  relink: (engine, { paths }) =>
    engine.job(async (progress) => ({
      found: await relink(engine.open, paths, progress),
    })),
  acceptChange: (engine, request) => acceptChange(engine.open, request),
  setMask: (engine, request) => engine.job((progress) => setMask(engine.open, request, progress)),
  switchDataset: (engine, { samples }) =>
    engine.job((progress) => switchDataset(engine.open, samples, progress)),

  edit: ({ open: { session } }, edit) => session.edit((transaction) => applyEdit(transaction, edit)),
  undo: (engine) => engine.open.session.undo(),
  redo: (engine) => engine.open.session.redo(),
  saveView(engine, { view }) {
    engine.open.session.view = view;
  },
};
