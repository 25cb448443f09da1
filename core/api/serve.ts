import * as z from 'zod';
import { DamagedSession, InputError, messageOf, naming, UsageError } from '../errors.ts';
import { validated } from '../formats/validate.ts';
import { Engine, type Handlers, type Launch } from './engine.ts';
import { batchingHandlers } from './handlers/batching.ts';
import { browsingHandlers } from './handlers/browsing.ts';
import { checkingHandlers } from './handlers/checking.ts';
import { discoveringHandlers } from './handlers/discovering.ts';
import { editingHandlers } from './handlers/editing.ts';
import { exportingHandlers } from './handlers/exporting.ts';
import { importingHandlers } from './handlers/importing.ts';
import { learningHandlers } from './handlers/learning.ts';
import { measuringHandlers } from './handlers/measuring.ts';
import { mergingHandlers } from './handlers/merging.ts';
import { openingHandlers } from './handlers/opening.ts';
import { rankingHandlers } from './handlers/ranking.ts';
import { selectingHandlers } from './handlers/selecting.ts';
import { shapingHandlers } from './handlers/shaping.ts';
import { signingHandlers } from './handlers/signing.ts';
import { triagingHandlers } from './handlers/triaging.ts';
import type { Port } from './port.ts';
import { INPUTS, type Method, type Reply } from './requests.ts';

export type { Launch };

const HANDLERS: Handlers = {
  ...openingHandlers,
  ...editingHandlers,
  ...measuringHandlers,
  ...learningHandlers,
  ...shapingHandlers,
  ...selectingHandlers,
  ...discoveringHandlers,
  ...mergingHandlers,
  ...rankingHandlers,
  ...triagingHandlers,
  ...checkingHandlers,
  ...signingHandlers,
  ...batchingHandlers,
  ...importingHandlers,
  ...exportingHandlers,
  ...browsingHandlers,
};

const requestSchema = z.object({ id: z.number(), method: z.string(), input: z.unknown() });

async function answer(engine: Engine, { id, method, input }: z.infer<typeof requestSchema>): Promise<Reply> {
  try {
    if (!Object.hasOwn(INPUTS, method)) throw new UsageError('the engine knows no such request.');
    const handler = HANDLERS[method as Method] as (engine: Engine, input: unknown) => unknown;
    engine.answering = method;
    return { id, output: await handler(engine, validated<unknown>(INPUTS[method as Method], input)) };
  } catch (thrown) {
    if (thrown instanceof DOMException && thrown.name === 'AbortError')
      return { id, error: 'it was cancelled.', cancelled: true };
    const { path } = thrown as NodeJS.ErrnoException;
    const error = path ? naming(path, thrown) : thrown;
    if (error instanceof DamagedSession) return { id, error: error.message, backup: error.backup };
    if (error instanceof InputError || error instanceof UsageError) return { id, error: error.message };
    console.error(error);
    return { id, error: `Sluice itself failed: ${messageOf(error)}. Your edits so far are saved.` };
  }
}

/** Runs an engine for one connection, until the port closes or `close` is called. */
export function serve(port: Port, launch: Launch = { paths: [] }): { close(): Promise<void> } {
  const inHand = new Set<Promise<void>>();
  let closing: Promise<void> | null = null;
  let connected = true;
  const post = (message: unknown): void => (connected ? port.post(message) : undefined);
  const engine = new Engine((event, data) => post({ event, data }), launch);

  port.onMessage((message) => {
    const request = requestSchema.safeParse(message).data;
    if (!request || closing) return;
    const task = answer(engine, request)
      .then(post)
      .finally(() => inHand.delete(task));
    inHand.add(task);
  });

  function close(): Promise<void> {
    engine.cancel();
    return (closing ??= Promise.allSettled(inHand).then(() => engine.current?.session.close()));
  }
  port.onClose(() => {
    connected = false;
    void close();
  });
  return { close };
}
