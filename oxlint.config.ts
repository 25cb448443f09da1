import { defineConfig, type OxlintOverride } from 'oxlint';

/** Inside core/, a layer imports only from the layers after it. */
const LAYERS = [
  'library',
  'api',
  'batch',
  'operations',
  'runtime',
  'report',
  'cohort',
  'session',
  'gating',
  'formats',
  'cytometry',
  'learn',
  'math',
  'kernels',
];

/** The parts of the engine that run in a page: they compute no result, and need no Node. */
const SHARED = [
  'api/{client,port,shell}',
  'session/{cases,cautions,document,palette}',
  'cytometry/{channel-role,imputed,wells,gates/estimates,gates/tree,scales/scale,scales/ticks,scales/transform}',
  'cytometry/{cautions,rulers,statistic-kinds,gates/geometry,gates/kinds,gates/outline}',
  'operations/{triage/classes,triage/tables}',
  'math/vector',
  '{errors,words}',
];
const SCREENS_RULE = {
  group: ['electron', 'node:*', '**/{cli,electron,core}/**', ...SHARED.map((path) => `!**/core/${path}.ts`)],
  allowTypeImports: true,
  message: 'The screens reach the engine through core/api.',
};

const COMMANDS_RULE = {
  group: ['electron', 'react', '**/{core,electron,renderer}/**', '!**/core/index.ts'],
  message: 'Commands use the engine through core/index.ts.',
};

function forbid(files: string, regex: string, message: string): OxlintOverride {
  return {
    files: [files],
    rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
  };
}

function coreRule(files: string, above: string[]): OxlintOverride {
  const folders = [...above, 'cli', 'electron', 'renderer'].join('|');
  return forbid(
    files,
    `^(\\.\\.?/)+(core/)?(${folders})/|^(electron|react)`,
    'Imports in core/ point down only.',
  );
}

export default defineConfig({
  plugins: ['typescript', 'unicorn', 'oxc', 'import'],
  categories: { correctness: 'error', suspicious: 'error' },
  rules: {
    eqeqeq: 'error',
    'import/no-cycle': ['error', { ignoreTypes: false }],
    'import/no-unassigned-import': ['error', { allow: ['**/*.css'] }],
    'typescript/no-explicit-any': 'error',
    'typescript/explicit-function-return-type': ['error', { allowExpressions: true }],
    // Sorting a fresh typed array in place is how the numerical code avoids a copy.
    'unicorn/no-array-sort': 'off',
    // A one-line helper reads best beside its only use.
    'unicorn/consistent-function-scoping': 'off',
    // It takes every message port for a window.
    'unicorn/require-post-message-target-origin': 'off',
  },
  overrides: [
    coreRule('core/{errors,memory-limit,words}.ts', LAYERS),
    coreRule('core/{index,worker}.ts', []),
    ...LAYERS.map((layer, depth) => coreRule(`core/${layer}/**`, LAYERS.slice(0, depth))),
    forbid('cli/**', '/(electron|renderer)/|^(electron|react)', 'Commands use the engine alone.'),
    {
      files: ['cli/commands/**', 'cli/{operate,options}.ts'],
      rules: { 'no-restricted-imports': ['error', { patterns: [COMMANDS_RULE] }] },
    },
    { files: ['renderer/**'], rules: { 'no-restricted-imports': ['error', { patterns: [SCREENS_RULE] }] } },
    { files: ['test/**', '**/*.js'], rules: { 'typescript/explicit-function-return-type': 'off' } },
  ],
});
