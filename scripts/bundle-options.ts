import type { BuildOptions } from 'esbuild';

export const FOR_NODE: BuildOptions = {
  bundle: true,
  platform: 'node',
  target: 'node24',
  // These packages look for files beside their own source, and Electron supplies its own module.
  external: ['better-sqlite3', 'open', 'bullmq', 'ioredis', 'pdfkit', 'fontkit', 'electron'],
  minifySyntax: true,
  minifyWhitespace: true,
  sourcemap: 'linked',
  logLevel: 'warning',
};

export const AS_MODULES: BuildOptions = {
  format: 'esm',
  splitting: true,
  // Bundled CommonJS packages still ask for Node's own modules by `require`.
  banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
};
