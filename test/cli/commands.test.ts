import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { readCsv, sluice } from '../support/cli.ts';
import { scratch } from '../support/data.ts';

const folder = scratch();
const demo = folder();
const [GATES, MODEL, FIRST] = ['gates.xml', 'model.json', 'simulated_01.fcs'].map((name) => join(demo, name));

beforeAll(() => {
  sluice('demo', '--out', demo, '--events', '4000');
  sluice(
    'train',
    ...[2, 3, 4].map((number) => join(demo, `simulated_0${number}.fcs`)),
    '--method',
    'transfer-linear',
    '--out',
    MODEL,
  );
});

function gate(...args) {
  const out = folder();
  return { out, ...sluice('gate', ...args, '--out', out), rows: () => readCsv(join(out, 'statistics.csv')) };
}

test('a model finds the simulated populations, in diseased samples too', () => {
  const { status, rows } = gate(demo, '--model', MODEL);
  expect(status).toBe(0);
  expect(Object.keys(rows()[0]).join()).toBe(
    'sample,path,population,count,percent_of_parent,percent_of_total,confidence,needs_review,review_reason',
  );
  for (const [sample, population] of [
    ['simulated_07', 'CD8 T cells'],
    ['simulated_10', 'B cells'],
    ['simulated_12', 'Progenitors'],
  ]) {
    const truth = readCsv(join(demo, `${sample}.labels.csv.gz`)).filter(
      (row) => row.population === population,
    ).length;
    expect(rows().find((row) => row.sample === sample && row.path === population).count / truth).toBeCloseTo(
      1,
      1,
    );
  }
});

test('drawn gates are fitted by registration, for which "transfer" still stands', () => {
  const train = (...flags) => {
    const out = join(folder(), 'model.json');
    const { status, stderr } = sluice('train', FIRST, ...flags, '--out', out);
    return { status, stderr, model: status === 0 ? readFileSync(out, 'utf8') : null };
  };
  const [usual, named, released] = [
    [],
    ['--method', 'registration'],
    ['--method', 'transfer:adapt=none'],
  ].map((flags) => train('--gates', GATES, ...flags));
  expect(JSON.parse(usual.model).kind).toBe('gates');
  expect([named.model, released.model]).toEqual([usual.model, usual.model]);
  expect(usual.stderr + named.stderr).not.toContain('warning');
  expect(released.stderr).toMatch(/transfer stands for registration.*adapt has no effect.*--channels/);
  expect(train('--method', 'registration')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('registration needs --gates'),
  });
});

test('the events file agrees with the statistics, on any number of threads', () => {
  const [one, all] = [['--threads', '1'], []].map((flags) =>
    gate(FIRST, '--gates', GATES, '--events', '--statistics', 'median', ...flags),
  );
  const events = readCsv(join(one.out, 'simulated_01.events.csv.gz'));
  expect(events).toHaveLength(4000);
  expect(one.rows().map(({ path }) => String(events.filter((event) => event[path] === '1').length))).toEqual(
    one.rows().map(({ count }) => count),
  );
  expect(one.rows()).toEqual(all.rows());
  const helpers = one
    .rows()
    .find(({ path }) => path === 'Singlets/Leukocytes/Lymphocytes/T cells/CD4 T cells');
  expect(Number(helpers['median FITC-A'])).toBeGreaterThan(5000);
});

test('a bad file stops no other, and files of one name stay apart', () => {
  const inputs = folder();
  for (const day of ['mon', 'tue']) cpSync(FIRST, join(inputs, day, 'tube.FCS'));
  writeFileSync(join(inputs, 'cut.fcs'), readFileSync(FIRST).subarray(0, 5000));
  writeFileSync(join(inputs, 'notes.csv'), 'a,b');
  symlinkSync(inputs, join(inputs, 'mon', 'loop'));
  const { status, stderr, rows, out } = gate(inputs, '--gates', GATES);
  expect(status).toBe(1);
  expect(stderr).toMatch(/cut\.fcs: the file is truncated/);
  expect([...new Set(rows().map(({ sample }) => sample))]).toEqual(['mon_tube', 'tue_tube']);
  expect(readCsv(join(out, 'failures.csv'))).toHaveLength(1);
  expect(readdirSync(out).sort()).toEqual([
    '.sluice-batch',
    '.sluice-outputs',
    'failures.csv',
    'quality.csv',
    'results.sluice',
    'statistics.csv',
  ]);
});

test.each(['csv', 'fcs'])('a compensated export as %s gates like its source', (extension) => {
  const path = join(folder(), `simulated_01.${extension}`);
  expect(sluice('export', FIRST, '--out', path, '--values', 'compensated').status).toBe(0);
  expect(gate(path, '--gates', GATES).rows()).toEqual(gate(FIRST, '--gates', GATES).rows());
});

test('a sample without the compensation that the references had is marked for review', () => {
  expect(
    gate(FIRST, '--model', MODEL, '--compensation', 'none')
      .rows()
      .every((row) => row.review_reason.includes('not compensated')),
  ).toBe(true);
});

test('inspect, methods and evaluate print JSON', () => {
  const json = (...args) => JSON.parse(sluice(...args, '--json').stdout);
  const file = json('inspect', FIRST);
  expect(file).toMatchObject({
    version: '3.1',
    datasets: 1,
    events: 4000,
    warnings: [],
    keywords: { $COM: expect.stringContaining('Simulated') },
  });
  expect(file.channels[3]).toEqual({ name: 'FITC-A', label: 'CD3', range: 262144 });
  expect(json('methods')).toContainEqual(expect.objectContaining({ id: 'transfer-linear', job: 'gate' }));
  const { methods } = json(
    'evaluate',
    FIRST,
    join(demo, 'simulated_02.fcs'),
    '--gates',
    GATES,
    '--method',
    'pooled-linear',
    '--references',
    '1',
  );
  expect(methods[0].f1).toBeGreaterThan(0.8);
});

test.each([
  [2, /either --gates or --model/, 'gate', FIRST, '--out', 'unused'],
  [2, /whole number/, 'inspect', FIRST, '--dataset', '0'],
  [2, /no method "best"/, 'train', FIRST, '--method', 'best', '--out', 'unused.json'],
  [2, /is an input/, 'export', FIRST, '--out', FIRST],
  [1, /absent\.fcs: there is no such file/, 'inspect', 'absent.fcs'],
  [1, /gates\.xml: it is no model file/, 'gate', FIRST, '--model', GATES, '--out', 'unused'],
  [1, /no channel "CD99"/, 'train', FIRST, '--channels', 'cd3,CD99', '--out', 'unused.json'],
])('exit code %d with %s', (code, cause, ...args) => {
  const { status, stderr } = sluice(...args);
  expect([status, stderr]).toEqual([code, expect.stringMatching(cause)]);
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(existsSync('unused') || existsSync('unused.json')).toBe(false);
});

test('labels that do not match the events are refused with both counts', () => {
  const inputs = folder();
  cpSync(FIRST, join(inputs, 'a.fcs'));
  writeFileSync(join(inputs, 'a.labels.csv'), 'population\nT\nB\n');
  expect(sluice('train', inputs, '--out', join(inputs, 'm.json')).stderr).toMatch(
    /a\.labels\.csv: it has 2 labels for the sample's 4,000 events/,
  );
});

test("the demo does not replace a user's files", () => {
  const out = join(folder(), 'study');
  mkdirSync(out);
  writeFileSync(join(out, 'gates.xml'), 'mine');
  expect([sluice('demo', '--out', out).status, readFileSync(join(out, 'gates.xml'), 'utf8')]).toEqual([
    1,
    'mine',
  ]);
});
