// What earlier versions saved and offered. The fixtures are added to, and never changed.
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inOrder } from '../../core/session/document.ts';
import flags from '../fixtures/flags.json' with { type: 'json' };
import { readCsv, sluice } from '../support/cli.ts';
import { scratch } from '../support/data.ts';
import { startEngine } from '../support/engine.ts';

const SAVED = join(import.meta.dirname, '../fixtures/saved');
/** The simulated samples were made with these many abnormal cells, far from the others. */
const ABNORMAL = [40, 60, 25];
const folder = scratch();

const startsWith = (row, columns) =>
  expect(Object.keys(row).slice(0, columns.split(' ').length).join(' ')).toBe(columns);

test.each(Object.entries(flags))('%s keeps its flags, and has an example', (command, known) => {
  const { stdout } = sluice(command, '--help');
  expect(stdout.match(/(?<=^ {2})--[a-z-]+/gm)).toEqual(expect.arrayContaining(known.split(' ')));
  expect(stdout).toContain(`Example:\n  sluice ${command}`);
});

describe.each(readdirSync(SAVED))('what version %s saved', (version) => {
  const data = folder();
  cpSync(join(SAVED, version), data, { recursive: true });
  const tube = join(data, 'p2.fcs');

  test('opens as a session, with its counts, ranking, signature and history', async () => {
    process.env.SLUICE_HOME = folder();
    const app = startEngine();
    await app.call('open', { paths: [join(data, 'study.sluice')] });
    const [samples, [gate]] = [app.samples(), Object.keys(app.document.gates)];
    expect(await Promise.all(samples.map((sample) => app.countOf(sample, gate)))).toEqual(ABNORMAL);
    expect(await app.call('burden', { sample: samples[2] })).toMatchObject({ count: ABNORMAL[2] });
    expect(await app.call('verifyAudit', {})).toMatchObject({ fault: null });
    const status = async () => (await app.call('worklist', {})).at(-1).status;
    expect(await status()).toBe('signed');
    await app.call('undo', {});
    expect(await status()).toBe('ready');
  });

  test('opens as a session with a brushed population, a split and a triage', async () => {
    process.env.SLUICE_HOME = folder();
    const app = startEngine();
    await app.call('open', { paths: [join(data, 'triaged.sluice')] });
    const [samples, [brushed, ...parts]] = [app.samples(), inOrder(app.document.gates).map(({ id }) => id)];
    expect(await Promise.all(samples.map((sample) => app.countOf(sample, brushed)))).toEqual(ABNORMAL);
    expect(parts).toHaveLength(2);
    const [first, second] = await Promise.all(parts.map((part) => app.countOf(samples[0], part)));
    expect([first > 0, second > 0, first + second]).toEqual([true, true, 490]);
    const cases = await app.call('worklist', { byTriage: true });
    expect(cases.map(({ score }) => typeof score)).toEqual(['number', 'number', 'number']);
  });

  test.each([
    ['--model', 'gates.model.json'],
    ['--model', 'events.model.json'],
    ['--recipe', 'recipe.json'],
  ])('gates with %s %s, into the same columns', (flag, name) => {
    const out = folder();
    sluice('gate', tube, flag, join(data, name), '--out', out);
    const [row] = readCsv(join(out, 'statistics.csv'));
    expect(Number(row.count)).toBe(ABNORMAL[2]);
    startsWith(
      row,
      'sample path population count percent_of_parent percent_of_total confidence needs_review review_reason',
    );
    if (flag === '--recipe')
      startsWith(
        readCsv(join(out, 'burden.csv'))[0],
        'sample events count count_low count_high expected_false percent finding pattern differs_in caution',
      );
  });
});

test('cluster and inspect keep their fields', () => {
  const [tube, out] = [join(SAVED, '0.1.0/p2.fcs'), folder()];
  sluice('cluster', tube, '--k', '3', '--out', out);
  startsWith(readCsv(join(out, 'clusters.csv'))[0], 'cluster');
  startsWith(
    readCsv(join(out, 'summary.csv'))[0],
    'sample cluster name count percent percent_saturated percent_lost extrapolated',
  );
  startsWith(
    JSON.parse(sluice('inspect', tube, '--json').stdout),
    'version datasets events channels keywords spillover warnings',
  );
});

test('quality keeps its columns', () => {
  const out = folder();
  sluice('quality', join(SAVED, '0.1.0/p2.fcs'), '--out', out);
  startsWith(
    readCsv(join(out, 'quality.csv'))[0],
    'sample events suspect_events percent_suspect stretches causes axis notes',
  );
  startsWith(readCsv(join(out, 'p2.quality.csv'))[0], 'keep');
});
