import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../bin/paths.js';
import { scratch } from './support/data.ts';

const folder = scratch();

/** Lints some files in a project that has this one's rules. */
function lint(files) {
  const project = folder();
  for (const name of ['oxlint.config.ts', 'package.json']) cpSync(join(ROOT, name), join(project, name));
  symlinkSync(join(ROOT, 'node_modules'), join(project, 'node_modules'), 'junction');
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(project, file)), { recursive: true });
    writeFileSync(join(project, file), text);
  }
  const args = [join(ROOT, 'node_modules/oxlint/bin/oxlint'), ...Object.keys(files)];
  return spawnSync(process.execPath, args, { cwd: project, encoding: 'utf8' });
}

test('a circle of types is refused', () => {
  const { stdout, status } = lint({
    'core/math/a.ts': "import type { B } from './b.ts';\nexport type A = B[];\n",
    'core/math/b.ts': "import type { A } from './a.ts';\nexport type B = { a: A };\n",
  });
  expect([status, stdout.includes('no-cycle')]).toEqual([1, true]);
});

test.each([
  ['core/learn/a/b.ts', '../../cytometry/sample.ts', false],
  ['core/formats/a.ts', '../../cli/main.ts', false],
  ['core/api/a.ts', 'electron', false],
  ['renderer/a.ts', '../core/session/session.ts', false],
  ['renderer/a.ts', '../core/session/document.ts', true],
  ['cli/commands/a.ts', '../../core/errors.ts', false],
  ['cli/commands/a.ts', '../../core/index.ts', true],
  ['core/gating/a.ts', '../session/document.ts', false],
  ['core/formats/a.ts', '../cytometry/sample.ts', true],
])('%s may import %s: %s', (file, target, allowed) => {
  const { stdout, status } = lint({ [file]: `export { a } from '${target}';\n` });
  expect([status === 0, stdout.includes('no-restricted-imports')]).toEqual([allowed, !allowed]);
});
