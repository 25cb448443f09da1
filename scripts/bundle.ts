// Bundles the engine, which starts much sooner as one file than as many.
import { rmSync } from 'node:fs';
import { build } from 'esbuild';

const outdir = 'dist/engine';

rmSync(outdir, { recursive: true, force: true });
await build({
  entryPoints: { cli: 'cli/start.ts' },
  outdir,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node24',
  minifySyntax: true,
  minifyWhitespace: true,
  sourcemap: 'linked',
  logLevel: 'warning',
  // Bundled CommonJS packages still ask for Node's own modules by `require`.
  banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
});
