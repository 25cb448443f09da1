import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { chromium } from 'playwright-core';
import { CLI } from './cli.ts';

/** The one named by SLUICE_BROWSER, else one on the PATH, else the one inside @sparticuz/chromium. */
export async function launchBrowser() {
  const names = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];
  const installed = process.env.PATH.split(delimiter).flatMap((folder) =>
    names.map((name) => join(folder, name)),
  );
  const usual = [
    '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
    'C:/Program Files/Google/Chrome/Application/chrome.exe',
  ];
  const executablePath =
    process.env.SLUICE_BROWSER ||
    [...installed, ...usual].find((path) => existsSync(path)) ||
    (await packagedBrowser());
  return chromium.launch({ executablePath });
}

async function packagedBrowser() {
  // This makes the package unpack the system libraries that it carries, for machines that lack them.
  process.env.AWS_EXECUTION_ENV ??= 'AWS_Lambda_nodejs24.x';
  return (await import('@sparticuz/chromium')).default.executablePath();
}

/** Starts Sluice in browser mode, with its sessions in `home`, and opens it in a new page. */
export async function openApp(browser, home, args = [], options = {}) {
  const server = spawn(process.execPath, [CLI, 'open', ...args, '--browser', '--no-launch'], {
    env: { ...process.env, SLUICE_HOME: home },
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const exited = once(server, 'exit');
  const [url] = await once(createInterface(server.stdout), 'line');
  const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
  const page = await context.newPage();
  page.setDefaultTimeout(20_000);
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  await page.goto(url);

  async function close() {
    await context.close();
    server.kill();
    await exited;
  }
  return { ...actionsOn(page), page, url, server, faults, close };
}

/** What a user does, with the real pointer and keyboard. */
function actionsOn(page) {
  const button = (name) => page.getByRole('button', { name, exact: true });
  const row = (name) => page.getByRole('treeitem').filter({ has: page.getByText(name, { exact: true }) });

  /** Until no plot or table has been waiting for the engine for some frames. */
  const settled = () =>
    page.evaluate(async () => {
      for (let calm = 0; calm < 6; calm = document.querySelector('[aria-busy=true]') ? 0 : calm + 1)
        await new Promise(requestAnimationFrame);
    });

  /** From fractions of the main plot, counted from its lower left. */
  async function pixel([x, y]) {
    const box = await page.locator('.main-plot .events').boundingBox();
    return [box.x + x * box.width, box.y + (1 - y) * box.height];
  }

  async function drag(from, ...rest) {
    await page.mouse.move(...(await pixel(from)));
    await page.mouse.down();
    for (const point of rest) await page.mouse.move(...(await pixel(point)), { steps: 3 });
    await page.mouse.up();
    await settled();
  }

  async function answer(text) {
    await page.getByRole('combobox', { name: 'Search' }).fill(text);
    await page.keyboard.press('Enter');
  }

  return {
    button,
    row,
    settled,
    pixel,
    drag,
    answer,
    async click(...points) {
      for (const point of points) await page.mouse.click(...(await pixel(point)));
    },
    async visit(sample) {
      await page.keyboard.press('s');
      await answer(sample);
    },
    async command(label) {
      await page.keyboard.press('ControlOrMeta+k');
      await answer(label);
    },
    async axes(x, y) {
      for (const [side, name] of Object.entries({ X: x, Y: y })) {
        await page.getByRole('button', { name: new RegExp(`^${side} axis`) }).click();
        await answer(name);
      }
      await settled();
    },
    async name(text) {
      await page.getByLabel('Name of the population').fill(text);
      await page.keyboard.press('Enter');
      await row(text).first().waitFor();
      await settled();
    },
    /** In the file dialog: opens a path, or with `name` saves in it. */
    async pick(path, name) {
      const location = page.getByLabel('Location');
      await location.and(page.locator(':not([value=""])')).waitFor();
      await location.fill(path);
      await location.press('Enter');
      if (name) await page.getByLabel('File name').fill(name);
      await page
        .getByRole('dialog')
        .getByRole('button', { name: /^(Open|Save)/ })
        .click();
    },
    /** The tree's counts, by the populations' paths. */
    async counts() {
      await page.getByRole('tree').waitFor();
      await settled();
      const rows = await page
        .getByRole('treeitem')
        .evaluateAll((all) =>
          all.map((item) => [
            item.title,
            Number(item.querySelector('[data-count]').textContent.replaceAll(',', '')),
          ]),
        );
      return Object.fromEntries(rows.slice(1));
    },
  };
}
