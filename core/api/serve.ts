import * as z from 'zod';
import { DamagedSession, messageOf, namingItsFile, SluiceError, UsageError } from '../errors.ts';
import { validated } from '../formats/validate.ts';
import { pool } from '../runtime/pool.ts';
import { Engine, type Handlers, type Launch } from './engine.ts';
import { browsingHandlers } from './handlers/browsing.ts';
import { exchangeHandlers } from './handlers/exchange.ts';
import { learningHandlers } from './handlers/learning.ts';
import { mergingHandlers } from './handlers/merging.ts';
import { sessionHandlers } from './handlers/session.ts';
import { signingHandlers } from './handlers/signing.ts';
import { viewHandlers } from './handlers/views.ts';
import type { Port } from './port.ts';
import { INPUTS, type Method, type Reply } from './requests.ts';
import { runHandlers } from './run.ts';

export type { Launch };

const HANDLERS: Handlers = {
  ...sessionHandlers,
  ...viewHandlers,
  ...runHandlers,
  ...learningHandlers,
  ...mergingHandlers,
  ...signingHandlers,
  ...exchangeHandlers,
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
    const error = namingItsFile(thrown);
    if (error instanceof DamagedSession) return { id, error: error.message, backup: error.backup };
    if (error instanceof SluiceError) return { id, error: error.message };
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

  pool.warmUp();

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
