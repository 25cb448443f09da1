import { DamagedSession, SluiceError } from '../errors.ts';
import type { Port } from './port.ts';
import type { EngineEvent, Input, Method, Output, Reply } from './requests.ts';

/** The request ended because the user cancelled it or the engine went away, which needs no message of its own. */
export class Interrupted extends Error {}

export interface Client {
  call<M extends Method>(method: M, input: Input<M>): Promise<Output<M>>;
}

export function connect(port: Port, onEvent: (event: EngineEvent) => void = () => {}): Client {
  const waiting = new Map<number, PromiseWithResolvers<unknown>>();
  let nextId = 0;
  let closed = false;
  const lost = (): Error => new Interrupted('the connection to the engine was lost.');

  port.onMessage((received) => {
    const message = received as Reply | EngineEvent;
    if ('event' in message) return onEvent(message);
    const request = waiting.get(message.id);
    waiting.delete(message.id);
    if (!('error' in message)) request?.resolve(message.output);
    else if (message.backup) request?.reject(new DamagedSession(message.error, message.backup));
    else request?.reject(message.cancelled ? new Interrupted(message.error) : new SluiceError(message.error));
  });
  port.onClose(() => {
    closed = true;
    for (const request of waiting.values()) request.reject(lost());
    waiting.clear();
  });

  return {
    call<M extends Method>(method: M, input: Input<M>): Promise<Output<M>> {
      if (closed) return Promise.reject(lost());
      const request = Promise.withResolvers<unknown>();
      waiting.set(nextId, request);
      port.post({ id: nextId++, method, input });
      return request.promise as Promise<Output<M>>;
    },
  };
}
