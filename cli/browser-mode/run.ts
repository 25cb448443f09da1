import { join } from 'node:path';
import { serve } from '../../core/api/serve.ts';
import { messageOf } from '../../core/errors.ts';
import { EXIT, print, say, warn } from '../terminal.ts';
import { readScreens } from './screens.ts';
import { startServer } from './server.ts';
import { onStopRequest } from './signals.ts';

export interface BrowserOptions {
  port?: number;
  launch: boolean;
}

async function showInBrowser(url: string): Promise<void> {
  try {
    await (await import('open')).default(url);
  } catch (error) {
    warn(`no browser could be started (${messageOf(error)}). Open the address yourself.`);
  }
}

/** Runs until it is told to stop. */
export async function runInBrowser(root: string, paths: string[], options: BrowserOptions): Promise<void> {
  // The engine rewrites this to the open session, so a page that is reloaded comes back to it.
  const launch = { paths };
  const server = await startServer({
    port: options.port ?? 0,
    screens: readScreens(join(root, 'dist/renderer')),
    startEngine: (port) => serve(port, launch),
  });

  const stop = Promise.withResolvers<void>();
  let requests = 0;
  onStopRequest(() => (++requests === 1 ? stop.resolve() : process.exit(EXIT.failed)));

  print(server.url);
  say('Sluice is running at that address. Keep it to yourself: it opens your files. Ctrl+C stops Sluice.');
  if (options.launch) void showInBrowser(server.url);

  await stop.promise;
  const notice = setTimeout(() => say('Finishing the work in hand. Ctrl+C again abandons it.'), 1000);
  await server.close().finally(() => clearTimeout(notice));
}
