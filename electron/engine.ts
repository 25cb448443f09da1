// The entry of the utility process, where the engine runs.
import type { MessagePortMain } from 'electron';
import type { Port } from '../core/api/port.ts';
import { type Launch, serve } from '../core/api/serve.ts';
import type { Order } from './supervisor.ts';

// The engine rewrites this to the open session, so a page that is reloaded comes back to it.
const launch: Launch = { paths: [] };
const engines = new Set<ReturnType<typeof serve>>();

function portOf(channel: MessagePortMain): Port {
  return {
    post: channel.postMessage.bind(channel),
    onMessage: (listener) => channel.on('message', ({ data }) => listener(data)),
    onClose: (listener) => channel.on('close', listener),
  };
}

const closeEngines = (): Promise<unknown> => Promise.allSettled([...engines].map((engine) => engine.close()));

async function connect(channel: MessagePortMain): Promise<void> {
  // A reloaded page may ask for its session before the old page's port is heard to close.
  await closeEngines();
  const engine = serve(portOf(channel), launch);
  engines.add(engine);
  // An engine whose page has gone may still be saving.
  channel.on('close', () => void engine.close().finally(() => engines.delete(engine)));
  channel.start();
}

async function close(): Promise<void> {
  await closeEngines();
  process.exit(0);
}

process.parentPort.on('message', ({ data, ports }) => {
  const order: Order = data;
  if (order === 'connect') void connect(ports[0]);
  else void close();
});
