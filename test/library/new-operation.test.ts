// A new operation is one folder and one line. This adds one to a copy of the source.
import { spawnSync } from 'node:child_process';
import { appendFileSync, cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { ROOT } from '../../bin/paths.js';
import { scratch } from '../support/data.ts';
import { writeTube } from '../support/engine.ts';

/** The example of docs/architecture.md. */
const [OPERATION] = readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8').match(/(?<=```ts\n)[^`]+/);
const LINE = "export * from './count-above/operation.ts';\n";
/** Channel A counts from 0 to 99 in the first tube, and from 30 to 129 in the second. */
const INPUT = { channel: 'A', threshold: 89.5 };
const ROWS = [
  { sample: 'a', count: 10 },
  { sample: 'b', count: 40 },
];

const folder = scratch();
const copy = folder();
const data = folder();

beforeAll(() => {
  for (const name of ['bin', 'cli', 'core', 'package.json'])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  for (const name of ['dist', 'node_modules']) symlinkSync(join(ROOT, name), join(copy, name), 'junction');
  mkdirSync(join(copy, 'core/operations/count-above'));
  writeFileSync(join(copy, 'core/operations/count-above/operation.ts'), OPERATION);
  appendFileSync(join(copy, 'core/operations/index.ts'), LINE);
  writeTube(data, 'a');
  writeTube(data, 'b', 30);
});

function node(...args) {
  const env = { ...process.env, SLUICE_HOME: folder() };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: copy, env, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  return stdout;
}

function evaluated(code) {
  writeFileSync(join(copy, 'script.ts'), `const [data, input] = ${JSON.stringify([data, INPUT])};\n${code}`);
  return JSON.parse(node('script.ts'));
}

test('it is in the library', () => {
  const { rows } = evaluated(`
    import { openCohort, run } from './core/index.ts';
    console.log(JSON.stringify(await run('countAbove', await openCohort(data), input)));`);
  expect(rows).toEqual(ROWS);
});

test('it is a command, which writes its table', () => {
  const out = folder();
  node('cli/start.ts', 'run', 'countAbove', data, '--input', JSON.stringify(INPUT), '--out', out);
  expect(readFileSync(join(out, 'above.csv'), 'utf8').trim().split(/\r?\n/)).toEqual([
    'sample,count',
    'a,10',
    'b,40',
  ]);
});

test("it answers the screens, on a session's group", () => {
  const { rows } = evaluated(`
    import { connect } from './core/api/client.ts';
    import { serve } from './core/api/serve.ts';
    const { port1, port2 } = new MessageChannel();
    const portOf = (port) => ({ post: (message) => port.postMessage(message), onMessage: (listener) => port.on('message', listener), onClose() {} });
    serve(portOf(port1));
    let group;
    const { call } = connect(portOf(port2), ({ event, data }) => event === 'session' && ([group] = Object.keys(data.document.groups)));
    await call('open', { paths: [data] });
    console.log(JSON.stringify(await call('run', { operation: 'countAbove', scope: { group }, input })));
    port1.close();`);
  expect(rows).toEqual(ROWS);
});
