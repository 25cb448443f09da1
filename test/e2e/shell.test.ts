import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { _electron as electron } from 'playwright-core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../bin/paths.js';
import { findElectron, hasDisplay } from '../../cli/browser-mode/try-desktop.ts';
import { scratch } from '../support/data.ts';
import { buildFcs } from '../support/fcs-builder.ts';

const newFolder = scratch();
const executablePath = findElectron(ROOT, process.env);

async function launch(...paths) {
  const { ELECTRON_RUN_AS_NODE: _, ...env } = process.env;
  const app = await electron.launch({
    executablePath,
    args: [ROOT, ...paths],
    env: { ...env, SLUICE_HOME: newFolder() },
  });
  onTestFinished(() => app.close());
  return { app, page: await app.firstWindow() };
}

function enginePid(application) {
  return application.evaluate(
    ({ app }) => app.getAppMetrics().find(({ name }) => name === 'Sluice engine')?.pid ?? 0,
  );
}

describe.skipIf(!executablePath || !hasDisplay(process))(
  "the shell (needs Electron's binary and a display)",
  () => {
    test('shows the welcome screen, with the shell in reach and Node out of it', async () => {
      const { app, page } = await launch();
      await page.getByText('Try the demo').first().waitFor();
      expect(
        await page.evaluate(() => [
          typeof window.sluiceShell.connect,
          typeof window.process,
          window.open('/'),
        ]),
      ).toEqual(['function', 'undefined', null]);
      const menus = () =>
        app.evaluate(({ Menu }) => Menu.getApplicationMenu().items.map(({ label }) => label));
      await expect.poll(menus, { timeout: 30_000 }).toContainEqual(expect.stringMatching(/Gate$/));
    });

    test('opens a file from its command line, and starts an engine that has died again', async () => {
      const tube = join(newFolder(), 'first tube.fcs');
      writeFileSync(tube, buildFcs());
      const { app, page } = await launch(tube);
      await page.getByText('first tube').first().waitFor();

      const first = await enginePid(app);
      expect(first).toBeGreaterThan(0);
      process.kill(first, 'SIGKILL');
      await expect
        .poll(() => enginePid(app), { timeout: 30_000 })
        .toSatisfy((pid) => pid > 0 && pid !== first);
      await page.getByText('first tube').first().waitFor();
    });
  },
);
