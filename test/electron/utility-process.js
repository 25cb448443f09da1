// Runs the engine's entry in a worker thread, with ports that behave as those of Electron's utility process.
import { EventEmitter } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';

/** Electron wraps each message in an event, and holds messages back until `start`. */
function asElectronPort(port) {
  const wrapped = Object.assign(new EventEmitter(), {
    postMessage: port.postMessage.bind(port),
    start: () => port.on('message', (data) => wrapped.emit('message', { data, ports: [] })),
  });
  port.on('close', () => wrapped.emit('close'));
  return wrapped;
}

process.parentPort = new EventEmitter();
await import(workerData.entry);
parentPort.on('message', ({ data, ports }) =>
  process.parentPort.emit('message', { data, ports: ports.map(asElectronPort) }),
);
