import { basename } from 'node:path';
import { readXmlGates } from '../cohort/gate-sources.ts';
import { InputError } from '../errors.ts';
import type { WorkspaceGates } from '../formats/flowjo/build-gates.ts';
import { identityOf, likeness } from '../formats/flowjo/identity.ts';
import { gatesFor, locateFiles } from '../formats/flowjo/match.ts';
import type { Workspace } from '../formats/flowjo/workspace.ts';
import { pool } from '../runtime/pool.ts';
import { forEachWithProgress, type Progress } from '../runtime/progress.ts';
import { auditEntries } from '../session/audit.ts';
import { inOrder } from '../session/document.ts';
import { hashOf, placesOf } from '../session/files.ts';
import { withCopy, type Session } from '../session/session.ts';
import { listed } from '../words.ts';
import { addArrivals, filesAmong, readFiles, type Arrival, type FileToRead } from './add-samples.ts';
import type { EngineContext } from './engine.ts';
import { KnownFiles } from './known-files.ts';
import { relink } from './relink.ts';
import { addImported } from './workspace-groups.ts';

/** Saved trails are searched for these words, so they cannot change. */
const versionNote = (hash: string): string => `The imported workspace has the SHA-256 ${hash}`;

export async function readWorkspaceAt(path: string, progress: Progress): Promise<Workspace> {
  const gates = await pool.run(readXmlGates, path, progress);
  if (gates.kind !== 'workspace')
    throw new InputError(`${path}: it is Gating-ML, and no workspace. Open the samples, then import it.`);
  return gates.workspace;
}

/** Whether the session's audit trail records an import of each workspace as it is now. */
export async function hasImported(sessionPath: string, workspaces: readonly string[]): Promise<boolean> {
  if (workspaces.length === 0) return true;
  const hashes = await Promise.all(workspaces.map((path) => pool.run(hashOf, path)));
  const actions = new Set(withCopy(sessionPath, auditEntries).map(({ action }) => action));
  return hashes.every((hash) => actions.has(versionNote(hash)));
}

/** A workspace from another machine may be far from its files, which the session may have open all the same. */
function locateWithSession(
  workspace: Workspace,
  path: string,
  session: Session,
): ReturnType<typeof locateFiles> {
  const { found, missing } = locateFiles(workspace, path);
  const { samples, files } = session.document;
  const open = inOrder(samples).flatMap(({ id }) =>
    placesOf(session.path, files[id])
      .slice(0, 1)
      .map((place) => ({
        place,
        identity: identityOf(place, new Map(files[id].keywords), files[id].events),
      })),
  );
  // A template has no samples of its own, and is meant for those that are open.
  if (workspace.samples.length === 0) return { found: open.map(({ place }) => place), missing };
  const matches = workspace.samples
    .filter(({ name }) => missing.includes(name))
    .flatMap(({ name, identity }) =>
      open.filter((file) => likeness(identity, file.identity) > 0).map(({ place }) => ({ name, place })),
    );
  return {
    found: [...found, ...matches.map(({ place }) => place)],
    missing: missing.filter((name) => !matches.some((match) => match.name === name)),
  };
}

/** The session's sample for each arrival that it has: by place, and then by content. No sample is taken twice. */
function recognise(known: KnownFiles, arrivals: readonly Arrival[]): Map<Arrival, string> {
  const samples = new Map<Arrival, string>();
  const taken = new Set<string>();
  for (const byPlace of [true, false])
    for (const arrival of arrivals.filter((each) => !samples.has(each))) {
      const { file } = arrival;
      const free = (byPlace ? known.at(file.location) : known.copiesOf(file)).filter(
        ({ id, dataset }) => dataset === file.dataset && !taken.has(id),
      );
      const own = free.find(({ location }) => basename(location) === basename(file.location)) ?? free[0];
      if (!own) continue;
      samples.set(arrival, own.id);
      taken.add(own.id);
    }
  return samples;
}

/**
 * Gives a FlowJo workspace's gates to its samples, as one step, and warns of what could not be imported. Samples that the
 * session lacks are added. `inputs` say where the files are, if they are not where the workspace has them.
 */
export async function importWorkspace(
  context: EngineContext,
  path: string,
  inputs: readonly string[],
  progress: Progress,
  { recover, onlyNew }: { recover?: boolean; onlyNew?: boolean },
): Promise<void> {
  const { session } = context;
  const hash = await pool.run(hashOf, path);
  const workspace = await readWorkspaceAt(path, progress);
  const { found, missing } =
    inputs.length > 0 ? { found: inputs, missing: [] } : locateWithSession(workspace, path, session);
  const lost = `These files were not found, or not told apart from others: ${listed(missing)}. Put them beside the workspace, and import it again.`;
  if (found.length === 0 && !onlyNew)
    throw new InputError(`${path}: ${missing.length > 0 ? lost : 'it has no samples.'}`);
  if (missing.length > 0 && !onlyNew) progress.warn(lost);
  await relink(context, found, progress);

  const known = new KnownFiles(context);
  const files: FileToRead[] = [];
  await forEachWithProgress(filesAmong(found, progress), 'Checking files', progress, async (file) => {
    const own = await known.samplesIn(file.path);
    if (own.length === 0) files.push(file);
    // A sample that the session has is read as the user chose to have it read.
    else if (!onlyNew) files.push(...own.map(({ dataset, repairs }) => ({ ...file, dataset, repairs })));
  });
  const gated = new Map<Arrival, WorkspaceGates>();
  const read = await readFiles(context, files, progress, {
    recover,
    onSample: (arrival, sample, source) => gated.set(arrival, gatesFor(workspace, sample, source.path)),
  });
  const samples = recognise(known, read);
  const arrivals = read.filter((own) => !onlyNew || !known.wasRemoved(own.file));
  if (arrivals.length === 0) return;
  const members = arrivals.flatMap((arrival) => {
    const gates = gated.get(arrival);
    return gates ? { arrival, gates, sample: samples.get(arrival) } : [];
  });
  const before = session.document;
  session.edit((transaction) => {
    addImported(transaction, members, progress.warn);
    addArrivals(
      transaction,
      arrivals.filter((arrival) => !gated.has(arrival) && !samples.has(arrival)),
    );
    return `Import ${basename(path)}`;
  });
  if (session.document !== before) session.note(versionNote(hash));
  else if (members.length > 0) progress.warn(`${path}: the session has its samples and gates already.`);

  const bySample = members.flatMap(({ arrival: { name }, gates }) =>
    gates.notes.map((note) => ({ name, note })),
  );
  const gateNotes = [...Map.groupBy(bySample, ({ note }) => note)].map(
    ([note, named]) =>
      `${listed(
        named.map(({ name }) => name),
        3,
      )}: ${note}`,
  );
  for (const note of [...workspace.notes, ...gateNotes]) progress.warn(note);
}
