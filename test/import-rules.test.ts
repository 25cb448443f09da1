import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../bin/paths.js';
import { scratch } from './support/data.ts';

const folder = scratch();

test.each([
  ['core/learn/a/b.ts', '../../cytometry/sample.ts', false],
  ['core/formats/a.ts', '../../cli/main.ts', false],
  ['core/api/a.ts', 'electron', false],
  ['renderer/a.ts', '../core/session/session.ts', false],
  ['renderer/a.ts', '../core/session/document.ts', true],
  ['core/formats/a.ts', '../cytometry/sample.ts', true],
])('%s may import %s: %s', (file, target, allowed) => {
  const project = folder();
  for (const name of ['oxlint.config.ts', 'package.json']) cpSync(join(ROOT, name), join(project, name));
  symlinkSync(join(ROOT, 'node_modules'), join(project, 'node_modules'), 'junction');
  mkdirSync(dirname(join(project, file)), { recursive: true });
  writeFileSync(join(project, file), `export { a } from '${target}';\n`);
  const { stdout, status } = spawnSync(
    process.execPath,
    [join(ROOT, 'node_modules/oxlint/bin/oxlint'), file],
    { cwd: project, encoding: 'utf8' },
  );
  expect([status === 0, stdout.includes('no-restricted-imports')]).toEqual([allowed, !allowed]);
});
