// The library as its users get it: by the package's name, from another folder.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '../../bin/paths.js';
import * as library from '../../core/index.ts';
import { readCsv, sluice } from '../support/cli.ts';
import { scratch } from '../support/data.ts';

const PAGE = readFileSync(join(ROOT, 'docs/library.md'), 'utf8');
const EXAMPLES = PAGE.match(/(?<=```ts\n)[^`]+/g);
const NODE_20 = process.env.PATH.split(delimiter)
  .map((place) => join(place, 'node'))
  .find(
    (node) =>
      existsSync(node) && spawnSync(node, ['--version'], { encoding: 'utf8' }).stdout?.startsWith('v20.'),
  );
const folder = scratch();

function projectWithDemo() {
  const cwd = folder();
  sluice('demo', '--out', cwd, '--events', '3000');
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/sluice'), 'junction');
  return cwd;
}

function runIn(cwd, node, code) {
  writeFileSync(join(cwd, 'script.mjs'), code);
  return spawnSync(node, ['script.mjs'], { cwd, encoding: 'utf8' });
}

test('the reference names every export and every operation', () => {
  const names = [...Object.keys(library), ...library.listOperations().map(({ name }) => name)];
  expect(names.filter((name) => !new RegExp(`[\`{,] ?${name}[\`, ]`).test(PAGE))).toEqual([]);
});

describe("the reference's examples", () => {
  let [cwd, printed] = [];
  beforeAll(() => {
    cwd = projectWithDemo();
    printed = EXAMPLES.map((code) => runIn(cwd, process.execPath, code));
  });

  test("run, and give the command's counts", () => {
    expect(printed.map(({ status, stderr }) => [status, stderr])).toEqual(EXAMPLES.map(() => [0, '']));
    const out = folder();
    sluice('gate', join(cwd, 'simulated_01.fcs'), '--gates', join(cwd, 'gates.xml'), '--out', out);
    const { count } = readCsv(join(out, 'statistics.csv')).find(({ path }) => path === 'Singlets/Leukocytes');
    expect(printed[0].stdout.split(' ')[0]).toBe(count);
    const fitted = readCsv(join(cwd, 'results/statistics.csv')).filter(
      ({ sample }) => sample === 'simulated_03',
    );
    for (const row of fitted) expect(printed[1].stdout).toContain(`${row.path} ${row.count} `);
    expect([fitted.length > 5, printed[2].stdout]).toEqual([true, '12 12\n']);
  });

  test('pass the type checker, which refuses a wrong call', () => {
    const wrong =
      "import { openCohort, run } from 'sluice';\nawait run('train', await openCohort('.'), { seed: 'one' });\n";
    const files = [...EXAMPLES, wrong].map(
      (code, index) => (writeFileSync(join(cwd, `${index}.mts`), code), `${index}.mts`),
    );
    const flags = '--strict --noEmit --module nodenext --target es2023 --pretty false'.split(' ');
    const { stdout } = spawnSync(
      process.execPath,
      [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, ...files],
      { cwd, encoding: 'utf8' },
    );
    expect(stdout.trim().split('\n')).toEqual([
      expect.stringMatching(`^${files.at(-1)}.*'string' is not assignable`),
    ]);
  });

  test('need no declarations but those of packages that are installed with Sluice', () => {
    const args = [
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--listFilesOnly',
      '--module',
      'nodenext',
      '0.mts',
    ];
    writeFileSync(join(cwd, '0.mts'), EXAMPLES[0]);
    const { stdout } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
    const packages = new Set(stdout.match(/(?<=node_modules\/)(?!@typescript\/)[^/]+/g));
    expect([...packages].sort()).toEqual(['@xmldom', 'zod']);
  });

  test.skipIf(!NODE_20)(
    'print the same on Node 20, but for a batch, which says what it needs (needs Node 20 on the PATH)',
    () => {
      const other = projectWithDemo();
      const old = EXAMPLES.map((code) => runIn(other, NODE_20, code));
      expect(old.slice(0, 2).map(({ stdout }) => stdout)).toEqual(
        printed.slice(0, 2).map(({ stdout }) => stdout),
      );
      expect(old.map(({ status }) => status)).toEqual([0, 0, 1, 0]);
      expect(old[2].stderr).toContain('NodeVersionError: sessions and batches need Node 22');
      for (const call of ['openSession', 'readGates', 'readAudit'])
        expect(
          runIn(cwd, NODE_20, `await (await import('sluice')).${call}('results/results.sluice')`).stderr,
        ).toContain('NodeVersionError');
    },
  );
});
