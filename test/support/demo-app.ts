import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { launchBrowser, openApp } from './browser.ts';
import { sluice } from './cli.ts';
import { scratch } from './data.ts';

/** For a file of browser tests: a simulated cohort, and an app for each test that must end with no fault on its page. */
export function onDemo(events) {
  const folder = scratch();
  const demo = folder();
  let browser, app;
  beforeAll(async () => {
    sluice('demo', '--out', demo, '--events', String(events));
    browser = await launchBrowser();
  });
  afterAll(() => browser.close());
  afterEach(async () => {
    await app.close();
    expect(app.faults).toEqual([]);
  });
  async function launch(paths, options) {
    app = await openApp(browser, folder(), paths, options);
    return app;
  }
  return { folder, demo, launch };
}
