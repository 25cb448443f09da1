import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import Database from 'better-sqlite3';
import { build } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import { ROOT } from '../../../bin/paths.js';
import { connect, Interrupted } from '../../../core/api/client.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { newId } from '../../../core/session/document.ts';
import { migrate, MIGRATIONS } from '../../../core/session/migrations/index.ts';
import { AS_MODULES, FOR_NODE } from '../../../scripts/bundle-options.ts';
import { scratch } from '../../support/data.ts';
import { above, writeTube } from '../../support/engine.ts';

const folder = scratch();

/** Inside the package, where its kernels are found. */
const BUNDLE = join(ROOT, '.cache/editing-engine');

// From its source, the engine takes two seconds to start, a hundred times over.
beforeAll(() =>
  build({
    ...FOR_NODE,
    ...AS_MODULES,
    entryPoints: [join(import.meta.dirname, 'editing-engine.ts'), join(ROOT, 'core/worker.ts')],
    entryNames: '[name]',
    outdir: BUNDLE,
  }),
);

function forkEngine(home) {
  const env = { ...process.env, SLUICE_HOME: home, NODE_COMPILE_CACHE: join(home, 'cache') };
  const child = fork(join(BUNDLE, 'editing-engine.js'), { env, execArgv: [] });
  const engine = { child, exited: once(child, 'exit') };
  const port = {
    // A write to a process that has just died fails, which its exit reports.
    post: (message) => child.send(message, () => {}),
    onMessage: (listener) => child.on('message', listener),
    onClose: (listener) => child.on('disconnect', listener),
  };
  return Object.assign(
    engine,
    connect(port, ({ event, data }) => event === 'session' && Object.assign(engine, data)),
  );
}

test(
  'killing the engine mid-edit, 100 times over, loses no acknowledged edit',
  { timeout: 400_000 },
  async () => {
    const [home, random, gate] = [folder(), seededRandom(1), newId()];
    const path = join(home, 'study.sluice');
    let [acknowledged, sent, interrupted] = [0, 0, 0];

    for (let round = 0; round <= 100; round++) {
      const engine = forkEngine(home);
      await engine.call('open', { paths: round === 0 ? [path, writeTube(home, 'tube')] : [path] });
      if (round === 0) {
        await engine.call('edit', {
          type: 'addGate',
          group: Object.keys(engine.document.groups)[0],
          gate: { id: gate, name: 'G', parent: null, shape: above('A', 0) },
        });
      } else {
        // Each edit raises the bound by one, so the bound counts the edits that survived.
        const [[saved]] = engine.document.gates[gate].shape.sides;
        expect(saved).toBeGreaterThanOrEqual(acknowledged);
        expect(saved).toBeLessThanOrEqual(sent);
        expect((await engine.call('audit', {}))[0].entry).toBe(saved + 2);
        [acknowledged, sent] = [saved, saved];
      }
      const raiseBound = async () => {
        const bound = ++sent;
        await engine.call('edit', { type: 'reshapeGate', gate, shape: above('A', bound) });
        acknowledged = bound;
      };
      // However slow the machine, every round has an acknowledged edit to lose.
      await raiseBound();
      // Several edits are always under way, so the engine is never idle when it dies.
      const editors = [1, 2, 3].map(async () => {
        for (;;) await raiseBound();
      });
      const endings = Promise.allSettled(editors);
      await setTimeout(5 + 40 * random());
      engine.child.kill('SIGKILL');
      interrupted += Number((await endings).every(({ reason }) => reason instanceof Interrupted));
      await engine.exited;
    }
    expect(interrupted).toBe(101);
    expect(acknowledged).toBeGreaterThan(100);
    const database = new Database(path);
    expect(database.pragma('integrity_check', { simple: true })).toBe('ok');
    database.close();
  },
);

test('migrations run once, in order, and all or none', () => {
  const database = new Database(':memory:');
  migrate(database);
  database.exec("INSERT INTO settings VALUES ('view', 'a')");
  const append = (text) => (own) => own.exec(`UPDATE settings SET value = value || '${text}'`);
  const state = () => [
    database.prepare('SELECT value FROM settings').pluck().get(),
    database.pragma('user_version', { simple: true }) - MIGRATIONS.length,
  ];

  expect(() => migrate(database, [...MIGRATIONS, append('b'), (own) => own.exec('nonsense')])).toThrow(
    'syntax',
  );
  expect(state()).toEqual(['a', 0]);
  for (let run = 0; run < 2; run++) migrate(database, [...MIGRATIONS, append('b'), append('c')]);
  expect(state()).toEqual(['abc', 2]);
  expect(() => migrate(database)).toThrow('newer release');
});
