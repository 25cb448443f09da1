// Brings a checkout up to date. Plain JavaScript without dependencies, since it runs before any exist.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, realpathSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PINNED_NODE, ROOT } from '../bin/paths.js';
import { remove } from './remove.js';
import { withNodeSetAside } from './running-node.js';
import { isStale, markFresh, withLock } from './staleness.js';

const NATIVE_MODULE = 'dist/native/sluice.node';
const BUNDLER = [
  'scripts/bundle.ts',
  'scripts/bundle-options.ts',
  'scripts/node-20.ts',
  'scripts/source-hash.ts',
];
const RUST_ADVICE = 'Install Rust 1.89 or newer from https://rustup.rs and run this again.';
const BUILD_ADVICE = 'The messages above name the file at fault.';

/** @type {import('./staleness.js').Step[]} */
const COMMAND_STEPS = [
  {
    name: 'packages',
    message: 'Installing packages',
    inputs: ['package-lock.json'],
    outputs: ['node_modules/.package-lock.json', PINNED_NODE],
    build: installPackages,
  },
  {
    name: 'native',
    message: 'Building the native kernels',
    inputs: ['native/src', 'native/build.rs', 'native/Cargo.toml', 'native/Cargo.lock'],
    outputs: [NATIVE_MODULE],
    build: buildNative,
  },
  {
    name: 'engine',
    message: 'Building Sluice',
    inputs: ['cli', 'core', ...BUNDLER, 'package.json', 'package-lock.json'],
    outputs: ['dist/engine/cli.js', 'dist/engine/index.js'],
    build: () => run(PINNED_NODE, ['scripts/bundle.ts', 'engine'], BUILD_ADVICE),
  },
];

/** @type {import('./staleness.js').Step[]} */
const APP_STEPS = [
  {
    name: 'types',
    message: "Writing the library's declarations",
    inputs: ['core', 'tsconfig.json', 'tsconfig.library.json', 'package-lock.json'],
    outputs: ['dist/types/index.d.ts'],
    build() {
      remove(join(ROOT, 'dist/types'));
      run(PINNED_NODE, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.library.json'], BUILD_ADVICE);
    },
  },
  {
    name: 'shell',
    message: 'Building the desktop shell',
    inputs: ['electron', 'cli/browser-mode', 'core', ...BUNDLER, 'package-lock.json'],
    outputs: ['dist/shell/main.js', 'dist/shell/engine.js', 'dist/shell/preload.cjs'],
    build: () => run(PINNED_NODE, ['scripts/bundle.ts', 'shell'], BUILD_ADVICE),
  },
  {
    name: 'screens',
    message: 'Building the screens',
    inputs: ['renderer', 'core', 'vite.config.ts', 'package.json', 'package-lock.json'],
    outputs: ['dist/renderer/index.html'],
    build: () => run(PINNED_NODE, ['node_modules/vite/bin/vite.js', 'build', '-l', 'warn'], BUILD_ADVICE),
  },
];

/**
 * Runs a tool with its output on stderr, which keeps stdout for results.
 * @param {string} command
 * @param {string[]} args
 * @param {string} advice
 * @param {NodeJS.ProcessEnv} env
 * @returns {void}
 */
function run(command, args, advice, env = process.env) {
  // On Windows npm is a batch file, which only a shell can start.
  const shell = process.platform === 'win32' && command === 'npm';
  const { error, status } = spawnSync(command, args, { cwd: ROOT, env, stdio: ['ignore', 2, 2], shell });
  if (error) throw new Error(`${command} was not found. ${advice}`);
  if (status !== 0) throw new Error(`${command} ${args[0]} failed. ${advice}`);
}

/** @returns {void} */
function installPackages() {
  const advice = 'The first run needs npm and a connection to its registry.';
  // better-sqlite3 comes built, but npm would still start node-gyp for it. Only the runtime needs its script.
  const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  withNodeSetAside((env) => {
    run('npm', ['ci', ...flags], advice, env);
    run('npm', ['rebuild', 'node', '--ignore-scripts=false', '--loglevel=error'], advice, env);
  });
}

/** @returns {void} */
function buildNative() {
  const flags = ['--release', '--locked', '--manifest-path=native/Cargo.toml', '--target-dir=native/target'];
  run('cargo', ['build', ...flags], `The kernels need Rust and a C linker. ${RUST_ADVICE}`);
  const library = ['libsluice_native.so', 'libsluice_native.dylib', 'sluice_native.dll']
    .map((name) => join(ROOT, 'native/target/release', name))
    .find((path) => existsSync(path));
  if (!library) throw new Error('cargo built no library in native/target/release.');
  const target = join(ROOT, NATIVE_MODULE);
  mkdirSync(join(target, '..'), { recursive: true });
  // Overwriting a loaded library in place would crash whoever is using it.
  copyFileSync(library, `${target}.new`);
  renameSync(`${target}.new`, target);
}

/**
 * @param {string} lock
 * @param {import('./staleness.js').Step[]} steps
 * @returns {void}
 */
function refresh(lock, steps) {
  if (!steps.some(isStale)) return;
  withLock(lock, () => {
    for (const step of steps.filter(isStale)) {
      console.error(`${step.message}…`);
      markFresh(step, step.build);
    }
  });
}

/**
 * Runs the steps that are out of date, or exits with the reason why it cannot.
 * @param {{ app?: boolean }} wanted `app` adds the declarations, the shell and the screens to what the commands need.
 * @returns {void}
 */
export function setUp({ app = false } = {}) {
  try {
    if (Number.parseInt(process.versions.node) < 20) {
      throw new Error(`Node 20 or newer is needed, and this is ${process.version}. See https://nodejs.org.`);
    }
    refresh('commands', COMMAND_STEPS);
    // Under a lock of their own, so that a command never waits for the screens.
    if (app) refresh('app', APP_STEPS);
  } catch (error) {
    console.error(`Sluice could not be set up: ${error instanceof Error ? error.message : error}`);
    process.exit(1);
  }
}

if (realpathSync(process.argv[1]) === fileURLToPath(import.meta.url))
  setUp({ app: process.argv.includes('--app') });
