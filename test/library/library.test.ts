import { readdirSync, readFileSync, watch, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'd3-array';
import { expect, test } from 'vitest';
import { fitSvm, InputError, openCohort, predictSvm, readSample, run, UsageError } from '../../core/index.ts';
import { scratch } from '../support/data.ts';
import { writeTube } from '../support/engine.ts';
import { fcsBytes, sampleOf } from '../support/samples.ts';

const folder = scratch();
const saved = (model) => JSON.parse(JSON.stringify(model));
const rows = range(80).map((index) => [index / 10]);

test('an error has a class and a remedy, and names no flag', async () => {
  const path = writeTube(folder(), 'cut');
  writeFileSync(path, readFileSync(path).subarray(0, -40));
  const error = await readSample(path).catch((thrown) => thrown);
  expect([error instanceof InputError, error.remedy, error.message.includes('--')]).toEqual([
    true,
    'recover',
    false,
  ]);
  expect((await readSample(path, { recover: true })).events).toBeLessThan(100);
});

test.each([undefined, new AbortController().signal])(
  'errors keep their class, on this thread and on another',
  async (signal) => {
    const cohort = await openCohort(writeTube(folder(), 'a'));
    await expect(run('discover', cohort, { method: 'none' }, { signal })).rejects.toThrow(UsageError);
    await expect(run('discover', cohort, { channels: ['C'] }, { signal })).rejects.toThrow(InputError);
    await expect(run('nothing', cohort, {}, { signal })).rejects.toThrow('there is no operation "nothing"');
  },
);

test.each(['c-svc', 'nu-svc'])("%s gives the caller's classes, with probabilities that sum to 1", (type) => {
  const classes = rows.map(([x]) => (x < 2.5 ? 7 : x < 5.5 ? -1 : 3));
  const model = saved(fitSvm(rows, classes, { type, nu: 0.2, probabilities: true }));
  const { values, probabilities } = predictSvm(model, [[1], [4], [7]]);
  expect(values).toEqual([7, -1, 3]);
  probabilities.forEach((own, row) => {
    expect(own[0] + own[1] + own[2]).toBeCloseTo(1, 6);
    expect(own[model.classes.indexOf(values[row])]).toBeGreaterThan(0.8);
  });
});

test.each(['epsilon-svr', 'nu-svr'])('%s follows a sine', (type) => {
  const model = saved(
    fitSvm(
      rows,
      rows.map(([x]) => Math.sin(x)),
      { type, cost: 10, epsilon: 0.01 },
    ),
  );
  for (const x of [1.05, 3.33, 6.01]) expect(predictSvm(model, [[x]]).values[0]).toBeCloseTo(Math.sin(x), 1);
});

test('a one-class SVM leaves out about ν of its rows, and all that is far away', () => {
  const model = saved(fitSvm(rows, null, { type: 'one-class', nu: 0.25, gamma: 0.05 }));
  const outliers = predictSvm(model, rows).values.filter((value) => value < 0);
  expect(Math.abs(outliers.length - 20)).toBeLessThanOrEqual(2);
  expect(predictSvm(model, [[30]]).values[0]).toBeLessThan(0);
});

test('an SVM refuses rows that are ragged or not finite, and options out of range', () => {
  expect(() => fitSvm([[1], [1, 2]], [0, 1])).toThrow('row 2 must have 1 finite number');
  expect(() => fitSvm([[1], [NaN]], [0, 1])).toThrow(UsageError);
  expect(() => fitSvm(rows, [0, 1])).toThrow('a finite target for each row');
  expect(() => fitSvm(rows, null, { type: 'one-class', nu: 2 })).toThrow(UsageError);
});

test('a cancelled export leaves no draft behind', async () => {
  const [data, out] = [folder(), folder()];
  const column = Float32Array.from({ length: 2e6 }, (_, event) => event / 7);
  writeFileSync(join(data, 'a.fcs'), fcsBytes(sampleOf({ A: column, B: column })));
  const control = new AbortController();
  const watcher = watch(out, () => control.abort());
  const exported = run(
    'exportEvents',
    await openCohort(data),
    { to: join(out, 'a.csv') },
    { signal: control.signal },
  );
  await expect(exported).rejects.toThrow('aborted');
  watcher.close();
  await expect.poll(() => readdirSync(out), { timeout: 30_000 }).toEqual([]);
});
