// Bundles the engine, which starts much sooner as one file than as many, or the desktop shell.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { build, type BuildOptions } from 'esbuild';
import { AS_MODULES, FOR_NODE } from './bundle-options.ts';
import { sourceHash } from './source-hash.ts';

const define = { 'process.env.SLUICE_BUILD': JSON.stringify(sourceHash('.')) };
const WORKERS = { worker: 'core/worker.ts' };

const BUNDLES: Record<string, BuildOptions[]> = {
  engine: [
    {
      ...AS_MODULES,
      entryPoints: { cli: 'cli/start.ts', index: 'core/index.ts', ...WORKERS },
      inject: ['scripts/node-20.ts'],
    },
  ],
  shell: [
    { ...AS_MODULES, entryPoints: { main: 'electron/main.ts', engine: 'electron/engine.ts', ...WORKERS } },
    // A sandboxed preload must be one CommonJS file.
    { format: 'cjs', entryPoints: ['electron/preload.ts'], outExtension: { '.js': '.cjs' } },
  ],
};

const [name = 'engine'] = process.argv.slice(2);
if (!Object.hasOwn(BUNDLES, name)) throw new Error(`Name one of ${Object.keys(BUNDLES).join(', ')}.`);
const outdir = `dist/${name}`;

// In memory first, so that a failure leaves the last bundle in place. esbuild has printed its errors.
const results = await Promise.all(
  BUNDLES[name].map((options) => build({ ...FOR_NODE, ...options, define, outdir, write: false })),
).catch(() => process.exit(1));

rmSync(outdir, { recursive: true, force: true });
mkdirSync(outdir, { recursive: true });
for (const { path, contents } of results.flatMap(({ outputFiles }) => outputFiles))
  writeFileSync(path, contents);
