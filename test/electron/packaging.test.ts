import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../bin/paths.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const section = (key) => read('electron-builder.yml').match(new RegExp(`^${key}:\n(?: .*\n)*`, 'm'))[0];
const extensionsIn = (key) => section(key).match(/(?<=ext: )\w+/g) ?? [];

test('on Windows, Sluice is the default for sessions alone, and is offered for data files', () => {
  expect(['fileAssociations', 'win'].flatMap(extensionsIn)).toEqual(['sluice']);
  expect(extensionsIn('mac')).toEqual(['fcs', 'lmd']);
  const script = read(section('nsis').match(/include: (.*)/)[1]);
  expect(script.match(/(?<=(Write|Delete)Reg\w+ \w+ "Software\\Classes\\)\.[^"]*/g)).toEqual(
    ['.fcs', '.lmd', '.fcs', '.lmd'].map((extension) => `${extension}\\OpenWithProgids`),
  );
});

test("the AppImage's arguments replace the default, which turns the sandbox off", () => {
  expect(section('appImage')).toMatch(/^ {2}executableArgs: \[\]$/m);
});
