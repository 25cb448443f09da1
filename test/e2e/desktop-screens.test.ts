// The screens as the desktop shell runs them, with a stand-in for the shell and the real engine behind its port.
import { expect, onTestFinished, test, vi } from 'vitest';
import { serve } from '../../core/api/serve.ts';
import { PORT_MESSAGE } from '../../core/api/shell.ts';
import { launchBrowser, openApp } from '../support/browser.ts';
import { scratch } from '../support/data.ts';
import { writeTube } from '../support/engine.ts';

const folder = scratch();

function installShell([portMessage, chosen]) {
  window.sluiceShell = {
    async connect() {
      const { port1, port2 } = new MessageChannel();
      port1.addEventListener('message', ({ data }) => window.toEngine(data));
      port1.start();
      window.toPage = port1.postMessage.bind(port1);
      await window.startEngine();
      window.postMessage(portMessage, '/', [port2]);
    },
    chooseToOpen: async () => chosen,
    copyImage: async (png) => (window.copied = png),
    setMenu: (entries) => (window.menu = entries),
    onCommand: (listener) => (window.runCommand = listener),
    onOpen: (listener) => (window.openPaths = listener),
  };
  window.addEventListener('message', ({ ports: [port] }) => (window.pagePort = port));
}

test("the screens use the shell's menu and dialogs, and come back to their session when the engine dies", async () => {
  vi.stubEnv('SLUICE_HOME', folder());
  const [browser, data] = [await launchBrowser(), folder()];
  onTestFinished(() => browser.close());
  const app = await openApp(browser, folder());
  onTestFinished(app.close);
  const { page } = app;

  let engine, receive;
  await page.exposeFunction('toEngine', (message) => receive(message));
  await page.exposeFunction('startEngine', () => {
    const post = (message) => page.evaluate((copy) => window.toPage(copy), message).catch(() => {});
    engine = serve({ post, onMessage: (listener) => (receive = listener), onClose() {} });
  });
  onTestFinished(() => engine.close());
  await page.addInitScript(installShell, [PORT_MESSAGE, [writeTube(data, 'first')]]);
  await page.reload();

  await app.button('Open a folder…').click();
  await app.row('All events').waitFor();
  expect(await app.button('File').count()).toBe(0);
  await page.evaluate((paths) => window.openPaths(paths), [writeTube(data, 'second')]);
  await page.getByRole('option', { name: /^second/ }).waitFor();
  for (const command of ['tool-rectangle', 'place-gate'])
    await page.evaluate((id) => window.runCommand(id), command);
  await app.name('Kept');
  expect(await page.evaluate(() => window.menu)).toContainEqual(
    expect.objectContaining({ id: 'undo', menu: 'Edit', enabled: true }),
  );

  await page.evaluate(() => window.runCommand('copy-plot'));
  await page.getByText('Copied the plot.').waitFor();
  expect(await page.evaluate(() => String.fromCharCode(...window.copied.slice(1, 4)))).toBe('PNG');

  const before = await app.counts();
  await engine.close();
  await page.evaluate(() => window.pagePort.dispatchEvent(new Event('close')));
  await page.getByText('The engine has stopped').waitFor();
  expect(await app.counts()).toEqual(before);
  expect(app.faults).toEqual([]);
});
