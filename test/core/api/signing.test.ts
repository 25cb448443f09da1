import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readSample } from '../../../core/formats/load-sample.ts';
import { casesOf } from '../../../core/session/cases.ts';
import { scratch } from '../../support/data.ts';
import { above, startEngine, writeTube } from '../../support/engine.ts';
import { lacksPoppler, textOfPdf } from '../../support/pdf.ts';

const folder = scratch();

/** Tubes a and b are one case, and c is another. */
async function opened() {
  const data = folder();
  process.env.SLUICE_HOME = folder();
  const app = startEngine();
  const keywords = new Map([['$SRC', 'Patient 4711']]);
  await app.call('open', { paths: ['a', 'b', 'c'].map((name, k) => writeTube(data, name, k, { keywords })) });
  const [a, b, c] = app.samples();
  const gate = await app.addGate('High', null, above('A', 50));
  const name = (sample, detail, value) => app.edit('setDetails', { details: [[sample, [[detail, value]]]] });
  await name(a, 'Case', 'One');
  await name(b, 'case', 'ONE');
  const listed = async () => (await app.call('worklist', {})).find(({ samples }) => samples.includes(a));
  const { id } = await listed();
  async function sign() {
    await app.call('sign', { id, signer: 'On duty', hash: (await app.call('beginSigning', { id })).hash });
  }
  return { app, data, a, b, c, gate, id, name, listed, sign, status: async () => (await listed()).status };
}

test('tubes that agree in their case are listed together, and signed cases last', async () => {
  const { app, a, b, c, sign } = await opened();
  const order = async () => (await app.call('worklist', {})).map(({ samples, status }) => [samples, status]);
  expect(await order()).toEqual([
    [[a, b], 'ready'],
    [[c], 'ready'],
  ]);
  await sign();
  expect(await order()).toEqual([
    [[c], 'ready'],
    [[a, b], 'signed'],
  ]);
});

test('reference ranges that are typed in quick succession are all kept', async () => {
  const { app, gate } = await opened();
  const ranges = { [gate]: [1, 2], [await app.addGate('Other', null, above('B', 1))]: [null, 5] };
  await Promise.all(
    Object.entries(ranges).map((own) =>
      app.edit('changeLayout', { group: app.group(), layout: { ranges: Object.fromEntries([own]) } }),
    ),
  );
  expect(app.document.groups[app.group()].layout.ranges).toEqual(ranges);
});

describe('a signature', () => {
  test.each(
    Object.entries({
      'a gate of the group': ({ app, gate }) => app.edit('reshapeGate', { gate, shape: above('A', 51) }),
      'a gate of one tube': ({ app, gate, b }) =>
        app.edit('reshapeGate', { gate, shape: above('A', 9), sample: b }),
      'a new gate': ({ app }) => app.addGate('Other', null, above('B', 1)),
      compensation: ({ app }) => app.edit('setCompensation', { group: app.group(), compensation: 'none' }),
      'a marker': ({ app }) => app.edit('setMarkers', { group: app.group(), markers: [['A', 'CD3']] }),
      'a comment': ({ app, id }) => app.edit('commentOnCase', { id, text: 'Later' }),
      'a range': ({ app, gate }) =>
        app.edit('changeLayout', { group: app.group(), layout: { ranges: { [gate]: [1, 2] } } }),
      'a tube that joins': ({ name, c }) => name(c, 'Case', 'One'),
      'a tube that leaves': ({ name, b }) => name(b, 'case', 'Two'),
    }),
  )('is broken by %s, and holds again when that is undone', async (_, change) => {
    const own = await opened();
    await own.sign();
    await change(own);
    expect(await own.status()).toBe('changed since signing');
    await own.app.call('undo', {});
    expect(await own.status()).toBe('signed');
  });

  test('is broken by a new name for the case, and not forgotten', async () => {
    const { app, a, b, sign, status } = await opened();
    await sign();
    await app.edit('setDetails', {
      details: [
        [a, [['Case', 'Other']]],
        [b, [['case', 'Other']]],
      ],
    });
    expect(await status()).toBe('changed since signing');
  });

  test("outlasts another case's correction and a new panel of plots", async () => {
    const { app, c, gate, sign, status } = await opened();
    await sign();
    await app.edit('reshapeGate', { gate, shape: above('A', 9), sample: c });
    await app.edit('changeLayout', { group: app.group(), layout: { plots: [] } });
    expect(await status()).toBe('signed');
  });

  test('is broken by other data under the same name', async () => {
    const { app, data, sign, status } = await opened();
    await sign();
    const { path } = app;
    await app.call('close', {});
    writeTube(data, 'b', 30);
    await app.call('open', { paths: [path] });
    await expect.poll(status).toBe('changed since signing');
    await expect(sign()).rejects.toThrow(/^b: /);
  });

  test('is refused if the case changed while the dialog was open', async () => {
    const { app, id, gate, status } = await opened();
    const { hash } = await app.call('beginSigning', { id });
    await app.edit('reshapeGate', { gate, shape: above('A', 51) });
    await expect(app.call('sign', { id, hash, signer: 'On duty' })).rejects.toThrow(
      'changed since it was shown',
    );
    expect(await status()).toBe('ready');
  });

  test('is withdrawn when the case is sent back', async () => {
    const { app, id, sign, status } = await opened();
    await sign();
    await app.edit('sendBackCase', { id, text: 'Again' });
    expect(await status()).toBe('sent back');
    await app.edit('resubmitCase', { id });
    expect(await status()).toBe('ready');
  });
});

test.skipIf(lacksPoppler)('a report never shows a changed case as signed', async () => {
  const { app, data, id, gate, sign } = await opened();
  async function report() {
    await app.run(
      'reportCase',
      {
        samples: casesOf(app.document)
          .find((own) => own.id === id)
          .samples.map((own) => own.id),
      },
      { to: join(data, 'case.pdf') },
    );
    return textOfPdf(readFileSync(join(data, 'case.pdf')));
  }
  await sign();
  const signed = await report();
  expect(signed).toMatch(/High 50 [^]*High 51 /);
  expect(signed).not.toMatch(/changed since signing/i);
  await app.edit('reshapeGate', { gate, shape: above('A', 60) });
  expect(await report()).toMatch(/changed since signing[^]*High 40 /i);
});

test('a de-identified population has its events and not its patient', async () => {
  const { app, data, a, gate } = await opened();
  const path = join(data, 'out.fcs');
  for (const deidentify of [false, true]) {
    await app.run('exportEvents', { samples: [a] }, { population: gate, deidentify, to: path });
    expect([readSample({ path, name: 'out' }).events, readFileSync(path).includes('4711')]).toEqual([
      50,
      !deidentify,
    ]);
  }
});
