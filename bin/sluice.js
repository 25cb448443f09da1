#!/usr/bin/env node
// The launcher: sets a checkout up, moves to a recent enough runtime, and starts the command.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isSuitableNode } from './node-version.js';
import { NODE_BINARY, ROOT } from './paths.js';

const ENTRY = join(ROOT, 'dist/engine/cli.js');
const SETUP = join(ROOT, 'scripts/setup.js');

if (existsSync(SETUP)) {
  (await import('../scripts/setup.js')).setUp();
  // `open` runs it again for the shell and the screens, which no other command waits for.
  process.env.SLUICE_SETUP_SCRIPT = SETUP;
}

// `npm start` and `npm run sluice` begin in the package's folder, but paths are meant from the caller's.
const { npm_lifecycle_event: script, INIT_CWD: callersFolder } = process.env;
if ((script === 'sluice' || script === 'start') && callersFolder) process.chdir(callersFolder);

if (isSuitableNode(process.versions.node, process.platform)) {
  await import(pathToFileURL(ENTRY).href);
} else {
  // An installer may put that package beside this one.
  const runtime = join(createRequire(import.meta.url).resolve('node/package.json'), '..', NODE_BINARY);
  const child = spawn(runtime, [ENTRY, ...process.argv.slice(2)], { stdio: 'inherit' });
  child.on('error', () => {
    console.error(
      'Sluice needs Node 24. Install its latest release, or run "npm rebuild node" with install scripts allowed.',
    );
    process.exitCode = 1;
  });
  for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP'])) {
    // On Windows the console has told the child itself, and to send a signal is to kill.
    process.on(signal, () => process.platform === 'win32' || child.kill(signal));
  }
  child.on('exit', (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code));
}
