import { connect, Interrupted, type Client } from '../../core/api/client.ts';
import type { EngineEvent, Events, Input, Method, Output, Scope } from '../../core/api/requests.ts';
import { DamagedSession, type Backup } from '../../core/errors.ts';
import type { InputOf, OperationName, OutcomeOf } from '../../core/operations/run.ts';
import { EMPTY_DOCUMENT, withChanges } from '../../core/session/document.ts';
import { offerBackup } from '../dialogs/offer-backup.tsx';
import { showError, showNotes } from '../shared/messages.tsx';
import { FIRST_VIEW, getState, setState, type State } from '../state/store.ts';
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

export async function openPaths(paths: string[], fresh = false): Promise<void> {
  if (paths.length > 0)
    showNotes('Not everything could be opened', (await call('open', { paths, fresh })).notes);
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
