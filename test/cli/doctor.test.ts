import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../bin/paths.js';
import { sluice } from '../support/cli.ts';
import { scratch } from '../support/data.ts';

const folder = scratch();

test('doctor names the one part that cannot work', () => {
  const file = join(folder(), 'file');
  writeFileSync(file, '');
  process.env.SLUICE_HOME = join(file, 'sessions');
  const { status, stdout } = sluice('doctor', '--json');
  const findings = JSON.parse(stdout);
  expect([status, findings.filter(({ works }) => !works).map(({ part }) => part)]).toEqual([1, ['sessions']]);
  expect(findings.find(({ part }) => part === 'simd').detail).toMatch(/^(AVX|SSE|NEON)/);
});

test("another system's kernels are named as the cause, and passed over where a release has this one's", () => {
  const copy = folder();
  for (const name of ['package.json', 'bin', 'dist/engine', 'dist/native'])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'), 'junction');
  writeFileSync(join(copy, 'dist/native/sluice.node'), 'no library');
  const run = (command) =>
    spawnSync(process.execPath, [join(copy, 'dist/engine/cli.js'), command], { encoding: 'utf8' });
  const { status, stderr } = run('doctor');
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^Sluice's kernels cannot be loaded: .*\nInstall the package/),
  ]);
  const own = join(copy, `dist/native/${process.platform}-${process.arch}`);
  mkdirSync(own);
  cpSync(join(ROOT, 'dist/native/sluice.node'), join(own, 'sluice.node'));
  expect(run('methods').status).toBe(0);
});
