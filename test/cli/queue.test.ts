import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'd3-array';
import { afterEach, expect, test } from 'vitest';
import { formatGatingML } from '../../core/formats/gating-ml/write.ts';
import { lacksRedis, startRedis, startSluice, stopAll, tablesIn, withFault } from '../support/batch.ts';
import { readCsv, sluice } from '../support/cli.ts';
import { scratch } from '../support/data.ts';
import { above, writeTube } from '../support/engine.ts';

const folder = scratch();
afterEach(stopAll);

const PASSWORD = 'hush@hush';

test.skipIf(lacksRedis)(
  'a killed worker and a restart of Redis lose and double nothing (needs redis-server)',
  async () => {
    const [data, local, out, redis] = [folder(), folder(), folder(), await startRedis(folder(), PASSWORD)];
    const names = range(20).map((number) => `t${number}`);
    names.forEach((name, number) => writeTube(data, name, number));
    writeFileSync(join(data, 't3 bad.fcs'), 'FCS3.1');
    const gates = [{ id: 'High', name: 'High', parent: null, shape: above('A', 90) }];
    writeFileSync(join(data, 'gates.xml'), formatGatingML({ gates, matrices: {} }));
    const args = ['gate', data, '--gates', join(data, 'gates.xml'), '--out'];
    const worker = (env) => startSluice(['worker', '--queue', redis.url, '--jobs', '1', '--lease', '2'], env);

    const run = startSluice([...args, out, '--queue', redis.url]);
    const first = worker(withFault('hang', 't2.fcs'));
    await first.says(/hanging/);
    // The second hangs on the last task, so the run is unfinished when Redis forgets it.
    const second = worker(withFault('hang', 't19.fcs'));
    await first.stop();
    await second.says(/hanging/);
    const third = worker();
    await run.says(/\] Gating: t2\b/);
    await second.stop();
    await redis.restart();

    expect(await run.ended).toBe(1);
    sluice(...args, local);
    expect(tablesIn(out)).toEqual(tablesIn(local));
    expect(readCsv(join(out, 'statistics.csv')).map(({ sample }) => sample)).toEqual(names);
    expect(third.output).toMatch(/^t19$/m);
    expect(await third.stop('SIGTERM')).toBe(0);

    const refused = sluice('worker', '--queue', redis.url.replace('hush', 'hushed'));
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('WRONGPASS') });
    expect([run.output, first.output, third.output, refused.stderr].join()).not.toContain('hush');
  },
);

test('a wrong URL is refused without being repeated', () => {
  expect(sluice('worker', '--queue', 'redis//:hush@127.0.0.1')).toMatchObject({
    status: 2,
    stderr: expect.not.stringContaining('hush'),
  });
});
