import { join } from 'node:path';
import { decode } from '@msgpack/msgpack';
import { expect, test } from 'vitest';
import { onDemo } from '../support/demo-app.ts';

const { demo, launch } = onDemo(1000);

test('keys work as soon as the session is shown, though the engine has yet to finish opening it', async () => {
  const { page, row, command } = await launch([join(demo, 'simulated_01.fcs')]);
  await row('All events').waitFor();
  let withheld = 0;
  await page.routeWebSocket(/\/engine/, (socket) => {
    const engine = socket.connectToServer();
    let opening;
    socket.onMessage((message) => {
      const { id, method } = decode(message);
      if (method === 'open') opening = id;
      engine.send(message);
    });
    engine.onMessage((message) => {
      if (opening !== undefined && decode(message).id === opening) withheld++;
      else socket.send(message);
    });
  });
  await page.reload();
  await row('All events').waitFor();
  await expect.poll(() => withheld, { timeout: 20_000 }).toBe(1);

  await command('Import Gating-ML');
  await page.getByRole('dialog', { name: 'Import Gating-ML' }).waitFor();
});
