import { connect, Interrupted, type Client } from '../../core/api/client.ts';
import type { EngineEvent, Events, Input, Method, Output, Scope } from '../../core/api/requests.ts';
import { DamagedSession, REMEDIES, SluiceError, type Backup } from '../../core/errors.ts';
import type { InputOf, OperationName, OutcomeOf } from '../../core/operations/run.ts';
import { EMPTY_DOCUMENT, withChanges } from '../../core/session/document.ts';
import { listed } from '../../core/words.ts';
import { warnsOf } from '../app/reading-choices.ts';
import { offerBackup } from '../dialogs/offer-backup.tsx';
import { showDone, showError, showNotes, showOffer, type Offer } from '../shared/messages.tsx';
import { FIRST_VIEW, getState, setState, setView, type State } from '../state/store.ts';
import { openPort, shell } from './ports.ts';

const RETRY_MS = 1500;

let client: Client | null = null;

export async function call<M extends Method>(method: M, input: Input<M>): Promise<Output<M>> {
  if (!client) throw new Interrupted('the engine is not connected.');
  try {
    return await client.call(method, input);
  } catch (error) {
    if (!(error instanceof DamagedSession) || (method !== 'open' && method !== 'openDemo')) throw error;
    restore(error.backup).catch(showError);
    // The dialog says it all.
    throw new Interrupted(error.message);
  }
}

async function restore(backup: Backup): Promise<void> {
  if (await offerBackup(backup)) await call('openBackup', { path: backup.session });
}

/** No count rests on the view, so one that cannot be read is forgotten. */
function viewIn(saved: string | null): State['view'] {
  try {
    return { ...FIRST_VIEW, ...JSON.parse(saved ?? '{}') };
  } catch {
    return FIRST_VIEW;
  }
}

function stateOf(opened: Events['session']): Partial<State> {
  const cleared = {
    problems: {},
    draft: undefined,
    renaming: null,
    copiedGate: null,
    ticked: [],
    tool: 'select' as const,
  };
  if (!opened)
    return {
      ...cleared,
      session: null,
      document: EMPTY_DOCUMENT,
      history: { undo: null, redo: null },
      view: FIRST_VIEW,
    };
  const { path, name, document, history, view } = opened;
  return {
    ...cleared,
    // The session is drawn before `open` answers, and what is on the screen must take keys and clicks.
    connection: 'ready',
    session: { path, name },
    document,
    history,
    view: viewIn(view),
  };
}

function receive({ event, data }: EngineEvent): void {
  const { revision, document } = getState();
  if (event === 'progress') setState({ progress: data });
  else if (event === 'problems') setState({ problems: data, revision: revision + 1 });
  else if (event === 'session') setState({ ...stateOf(data), revision: revision + 1 });
  else
    setState({
      document: withChanges(document, data.changes),
      history: data.history,
      revision: revision + 1,
    });
}

/** The last opening, if it met a truncated file, and the session that it left on the screen. */
let truncated: { request: Input<'open'>; session: string | undefined } | null = null;

/** Repeats that opening with recovery. Null if there is none, or another session has been opened since. */
export function recoverLastOpened(): Promise<void> | null {
  if (!truncated || truncated.session !== getState().session?.path) return null;
  return openPaths(truncated.request.paths, truncated.request.fresh, true);
}

export async function openPaths(paths: string[], fresh = false, recover = false): Promise<void> {
  if (paths.length === 0) return;
  truncated = null;
  const { notes, added, recognised, earlier } = await call('open', { paths, fresh, recover }).catch(
    (error: unknown) => {
      if (error instanceof SluiceError && error.remedy === 'recover')
        truncated = { request: { paths, fresh }, session: getState().session?.path };
      throw error;
    },
  );
  const { session } = getState();
  const offers: Offer[] = [];
  if (notes.some((note) => note.includes(REMEDIES.recover))) {
    truncated = { request: { paths, fresh }, session: session?.path };
    offers.push({ label: 'Recover the complete events', run: recoverLastOpened });
  }
  if (earlier) offers.push({ label: 'Open the earlier session', run: () => openPaths([earlier]) });
  showNotes('About what was opened', notes, offers);
  if (recognised) showDone(`These files already have a session, which was opened: ${session?.path}`);
  offerOtherReadings(added);
  pointOutCopies(added);
}

function namesOf(samples: readonly string[]): string {
  return listed(
    samples.map((id) => getState().document.samples[id].name),
    3,
  );
}

/** One acquisition under two names would count twice in a study. */
function pointOutCopies(added: readonly string[]): void {
  const { files, samples } = getState().document;
  const contentOf = (id: string): string => `${files[id].hash} ${files[id].dataset}`;
  const isNew = new Set(added);
  const earlier = new Set(
    Object.keys(samples)
      .filter((id) => !isNew.has(id))
      .map(contentOf),
  );
  const copies = added.filter((id) => earlier.has(contentOf(id)));
  if (copies.length > 0)
    showOffer(`${namesOf(copies)}: the session already has the same content under another name.`, {
      label: copies.length === 1 ? 'Remove the copy' : 'Remove the copies',
      run: () => call('edit', { type: 'removeSamples', samples: copies }),
    });
}

export async function switchDataset(samples: string[]): Promise<void> {
  const { added, notes } = await call('switchDataset', { samples });
  setView({ sample: added[0] });
  showNotes('The other data set is in use', notes);
}

/** The usual reading is nearly always right, so the other one is offered without holding up the work. */
function offerOtherReadings(added: readonly string[]): void {
  const { files } = getState().document;
  const masked = added.filter((id) => warnsOf(files[id], 'keepBits'));
  if (masked.length > 0)
    showOffer(`${namesOf(masked)}: bits above the channels' ranges were masked.`, {
      label: 'Read again without the mask',
      run: () => call('setMask', { samples: masked, mask: false }),
    });
  const paired = added.filter((id) => warnsOf(files[id], 'firstDataset'));
  if (paired.length > 0)
    showOffer(
      `${namesOf(paired)}: of the two data sets in a list-mode file, the uncompensated one was used.`,
      {
        label: 'Take the other data set',
        run: () => switchDataset(paired),
      },
    );
}

/** After a lost connection, this comes back to the session that was open. */
async function attach(): Promise<void> {
  const retry = (): void => {
    client = null;
    setState({ connection: 'lost', progress: null, draft: undefined });
    setTimeout(attach, RETRY_MS);
  };
  const port = await openPort().catch(() => null);
  if (!port) return retry();
  port.onClose(retry);
  client = connect(port, receive);
  try {
    const { launch, recents } = await call('start', {});
    const { session } = getState();
    setState({ recents });
    await openPaths(session ? [session.path] : launch);
  } catch (error) {
    if (!client) return;
    setState(stateOf(null));
    showError(error);
  }
  setState({ connection: 'ready' });
}

export function startEngine(): void {
  void attach().then(() => shell?.onOpen((paths) => openPaths(paths).catch(showError)));
}

/** Runs an operation of the engine. With `table`, its first table is also written to that file. */
export function operate<Name extends OperationName>(
  operation: Name,
  scope: Scope,
  input: InputOf<Name>,
  table?: string,
): Promise<OutcomeOf<Name>> {
  return call('run', { operation, scope, input, table }) as Promise<OutcomeOf<Name>>;
}
