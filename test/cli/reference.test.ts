import { spawnSync } from 'node:child_process';
import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { METHODS } from '../../core/learn/registry.ts';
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

test('the table of methods has 23 papers, and just the methods of the registry', () => {
  const [defaults, papers] = readFileSync(join(DOCS, 'methods.md'), 'utf8').split('## The papers');
  const idsIn = (text) => text.match(/(?<=`)[\da-z-]+(?=`[ ,.\]\n])/g);
  expect(papers.match(/^\| \w+.*`/gm)).toHaveLength(23);
  expect(idsIn(papers).toSorted()).toEqual(METHODS.map(({ id }) => id).toSorted());
  const firsts = [...Map.groupBy(METHODS, ({ job }) => job).values()].map(([{ id }]) => id);
  expect(idsIn(defaults)).toEqual(expect.arrayContaining(firsts));
});

test('every file and folder that the architecture page names exists', () => {
  const paths = readFileSync(join(DOCS, 'architecture.md'), 'utf8').match(
    /(?<=`)[\w-]+(\/[\w./-]*|\.ts)(?=`)/g,
  );
  const roots = ['', 'core', 'core/learn', 'core/learn/solvers', 'renderer', 'test'];
  expect(paths.filter((path) => !roots.some((root) => existsSync(join(DOCS, '..', root, path))))).toEqual([]);
});

test('every link in the docs leads to a page and a heading', () => {
  const pages = [join(DOCS, '../README.md'), ...globSync(join(DOCS, '**/*.md'))];
  const anchorsOf = (page) =>
    readFileSync(page, 'utf8')
      .match(/(?<=^#+ ).*/gm)
      .map((heading) =>
        heading
          .toLowerCase()
          .replaceAll(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const broken = pages.flatMap((page) =>
    (readFileSync(page, 'utf8').match(/(?<=\]\()(?!http)[^)]+/g) ?? [])
      .filter((link) => {
        const [path, anchor] = link.split('#');
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map((link) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
