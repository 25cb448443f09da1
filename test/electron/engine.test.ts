// The bundled entry of the utility process, with the real engine, over real MessagePorts.
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MessageChannel, Worker } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../bin/paths.js';
import { connect, Interrupted } from '../../core/api/client.ts';
import { Supervisor } from '../../electron/supervisor.ts';
import { scratch } from '../support/data.ts';
import { buildFcs } from '../support/fcs-builder.ts';

const newFolder = scratch();

function start() {
  const [home, tube] = [newFolder(), join(newFolder(), 'tube.fcs')];
  writeFileSync(tube, buildFcs());
  const workers = [];
  function fork() {
    const worker = new Worker(new URL('utility-process.js', import.meta.url), {
      workerData: { entry: pathToFileURL(join(ROOT, 'dist/shell/engine.js')).href },
      env: { ...process.env, SLUICE_HOME: home },
    });
    workers.push(worker);
    const post = worker.postMessage.bind(worker);
    return Object.assign(worker, {
      postMessage: (data, ports) => post({ data, ports }, ports),
      kill: () => worker.terminate(),
    });
  }
  const supervisor = new Supervisor({ fork, askToRetry: async () => false });
  onTestFinished(() => supervisor.stop());

  async function openPage() {
    const { port1, port2 } = new MessageChannel();
    await supervisor.connect(port1);
    const { call } = connect({
      post: port2.postMessage.bind(port2),
      onMessage: (listener) => port2.on('message', listener),
      onClose: (listener) => port2.on('close', listener),
    });
    return { call, port: port2 };
  }
  return { supervisor, workers, tube, openPage };
}

test('a reloaded page finds its session, and quitting releases it', async () => {
  const { supervisor, workers, tube, openPage } = start();
  const first = await openPage();
  await first.call('open', { paths: [tube] });
  first.port.close();

  const second = await openPage();
  const { launch } = await second.call('start', {});
  expect(launch).toEqual([expect.stringMatching(/\.sluice$/)]);
  await second.call('open', { paths: launch });
  expect(existsSync(`${launch[0]}-wal`)).toBe(true);

  const [[code]] = await Promise.all([once(workers[0], 'exit'), supervisor.stop()]);
  expect([code, existsSync(`${launch[0]}-wal`)]).toEqual([0, false]);
});

test('a new page gets the session even if the old one is not yet known to be gone', async () => {
  const { tube, openPage } = start();
  await (await openPage()).call('open', { paths: [tube] });
  const second = await openPage();
  await second.call('open', { paths: (await second.call('start', {})).launch });
  expect(await second.call('worklist', {})).toMatchObject([{ name: 'tube' }]);
});

test("the page's port closes when the engine dies, and a new one reopens the session", async () => {
  const { workers, tube, openPage } = start();
  const first = await openPage();
  await first.call('open', { paths: [tube] });
  const { launch } = await first.call('start', {});
  await Promise.all([once(first.port, 'close'), workers[0].terminate()]);
  await expect(first.call('start', {})).rejects.toThrow(Interrupted);

  const second = await openPage();
  await second.call('open', { paths: launch });
  expect([workers.length, (await second.call('start', {})).launch]).toEqual([2, launch]);
});
