import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { CLI, sluice } from '../support/cli.ts';
import { scratch } from '../support/data.ts';

const DOCS = join(import.meta.dirname, '../../docs');

test('the command reference is what --help says (vitest -u rewrites it)', async () => {
  const commands = sluice('--help')
    .stdout.split('Commands:')[1]
    .match(/(?<=^ {2})[a-z]+/gm)
    .filter((name) => name !== 'help');
  const sections = commands.map(
    (name) => `## ${name}\n\n\`\`\`text\n${sluice(name, '--help').stdout.trim()}\n\`\`\`\n`,
  );
  const intro =
    "# Command reference\n\nThis is each command's `--help`. [Commands](commands.md) describes their inputs and outputs.\n";
  await expect([intro, ...sections].join('\n')).toMatchFileSnapshot(join(DOCS, 'command-reference.md'));
});

test("the batch operator's guide runs as it stands", () => {
  const guide = readFileSync(join(DOCS, 'guides/batch-operator.md'), 'utf8');
  const cwd = scratch()();
  const said = guide.match(/(?<=^sluice )(?!open).*/gm).map((line) => {
    const { status, stderr } = spawnSync(process.execPath, [CLI, ...line.split(' ')], {
      cwd,
      encoding: 'utf8',
    });
    expect(status, `${line}: ${stderr}`).toBe(0);
    return stderr.trim().split('\n').at(-1);
  });
  expect(guide).toContain(said.at(-1).replaceAll('\\', '/'));
});
