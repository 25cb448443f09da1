import { mkdirSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { planOf } from '../../core/batch/plan.ts';
import { Batch } from '../../core/batch/run-batch.ts';
import { loadGates } from '../../core/cohort/gate-sources.ts';
import { readCsv, sluice } from '../support/cli.ts';
import { scratch } from '../support/data.ts';
import { above, startEngine, writeTube } from '../support/engine.ts';

const folder = scratch();
const countsIn = (out) => readCsv(join(out, 'statistics.csv')).map(({ sample, count }) => [sample, count]);

// Windows allows no backslash in a name, and links only with a privilege.
test.skipIf(process.platform === 'win32')(
  'awkward names and links work, and move with their folder',
  async () => {
    process.env.SLUICE_HOME = folder();
    const [real, links] = [join(folder(), "Zoë's lab \\ 100% #1?"), folder()];
    const data = join(real, 'día 1');
    for (const path of [data, join(real, 'résultats')]) mkdirSync(path, { recursive: true });
    writeTube(data, 'a\\b é');
    symlinkSync(writeTube(real, 'elsewhere', 10), join(data, 'linked.fcs'));
    symlinkSync(data, join(data, 'loop'));
    symlinkSync('knot', join(data, 'knot'));
    const [lab, session, out] = ['lab', 'session.sluice', 'out'].map((name) => join(links, name));
    symlinkSync(real, lab);
    symlinkSync(join(real, 'étude.sluice'), session);
    symlinkSync(join(real, 'résultats'), out);

    const app = startEngine();
    const { notes } = await app.call('open', { paths: [join(lab, 'étude.sluice'), join(lab, 'día 1')] });
    const gate = await app.addGate('High', null, above('A', 20));
    await app.call('close', {});
    await app.call('open', { paths: [session] });
    await app.call('open', { paths: [session] });
    // This edit is still in the log, which lies beside the file and not beside the link.
    await app.edit('reshapeGate', { gate, shape: above('A', 50) });
    const { status } = sluice('gate', join(lab, 'día 1'), '--gates', session, '--out', out, '--events');
    expect([notes, status, countsIn(out)]).toEqual([
      [],
      0,
      [
        ['a\\b é', '50'],
        ['linked', '60'],
      ],
    ]);
    await app.call('close', {});

    const moved = join(folder(), 'moved');
    renameSync(real, moved);
    for (const path of ['étude.sluice', 'résultats/results.sluice']) {
      await app.call('open', { paths: [join(moved, path)] });
      expect(await app.countOf(app.samples()[0], Object.keys(app.document.gates)[0])).toBe(50);
    }
  },
);

test('a second batch is refused a folder until the first is done with it', async () => {
  process.env.SLUICE_HOME = folder();
  const [app, data, out] = [startEngine(), folder(), folder()];
  const [first, second] = [writeTube(data, 'a'), writeTube(data, 'b', 10)];
  await app.call('open', { paths: [first] });
  await app.addGate('High', null, above('A', 50));
  const batch = new Batch({ out, plan: planOf(loadGates(app.path)), mayBlock: true });
  await batch.run(
    { files: [{ path: first, name: 'a' }], failures: [] },
    { signal: new AbortController().signal, report() {} },
  );
  const gate = () => sluice('gate', second, '--gates', app.path, '--out', out);
  expect(gate()).toMatchObject({ status: 1, stderr: expect.stringContaining(`${out}: another batch`) });
  expect(countsIn(out)).toEqual([['a', '50']]);
  batch.close();
  expect([gate().status, countsIn(out)]).toEqual([0, [['b', '60']]]);
});
