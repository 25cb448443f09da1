// Bundles the commands. Each loads only its own chunks, which keeps start-up short.
import { rmSync } from 'node:fs';
import { build } from 'esbuild';

const outdir = 'dist/engine';

rmSync(outdir, { recursive: true, force: true });
await build({
  entryPoints: { cli: 'cli/main.ts' },
  outdir,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node24',
  sourcemap: 'linked',
  logLevel: 'warning',
  // Bundled CommonJS packages still ask for Node's own modules by `require`.
  banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
});
