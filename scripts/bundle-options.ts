import type { BuildOptions } from 'esbuild';

export const FOR_NODE: BuildOptions = {
  bundle: true,
  platform: 'node',
  target: 'node20',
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
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
};
