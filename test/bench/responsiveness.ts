// Whether the engine answers, and Cancel takes effect, while each job runs on 10 million simulated events by 30 channels.
// It needs 4 GB in the temporary folder and 12 GB of memory. SLUICE_BENCH_PARTS names some of the jobs below.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { range } from 'd3-array';
import { encodeFcs } from '../../core/formats/fcs/write.ts';
import { formatGatingML } from '../../core/formats/gating-ml/write.ts';
import { writeWhole } from '../../core/formats/write-file.ts';
import { inOrder, newId } from '../../core/session/document.ts';
import { connectEngine } from './engine-client.ts';
import { largeTree } from './large-sample.ts';
import { processorSeconds, runParts } from './peers.ts';
import { CHANNELS, wideSample } from './wide-sample.ts';

const EVENTS = Number(process.env.SLUICE_BENCH_EVENTS ?? 1e7);
const PAUSE_MS = 5;
/** A second run is cancelled half way, or after this long. */
const LATEST_CANCEL_MS = 6000;
const HOME = mkdtempSync(join(tmpdir(), 'sluice-responsiveness-'));

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

function fileOf(name, content) {
  writeWhole(join(HOME, name), content);
  return join(HOME, name);
}
const sampleFile = (name, ...options) => fileOf(`${name}.fcs`, encodeFcs(wideSample(...options)));

const engine = connectEngine(HOME);
const { call } = engine;
const rows = {};

/** The longest wait for the answer to a trivial request while `work` runs. */
async function slowestAnswer(work) {
  const state = { isRunning: true };
  const done = work().finally(() => (state.isRunning = false));
  let slowest = 0;
  while (state.isRunning) {
    const due = performance.now() + PAUSE_MS;
    await setTimeout(PAUSE_MS);
    await call('builtInTypes', {});
    slowest = Math.max(slowest, performance.now() - due);
  }
  await done;
  return Math.round(slowest);
}

/** The milliseconds from Cancel to the end of the request, and to the first tenth of a second in which the cores rest. */
async function cancelled(work, delay) {
  const ended = work().then(
    () => false,
    () => true,
  );
  await setTimeout(delay);
  const start = performance.now();
  await call('cancel', {});
  if (!(await ended)) return {};
  const cancel = Math.round(performance.now() - start);
  for (;;) {
    const used = processorSeconds();
    const idle = Math.round(performance.now() - start);
    await setTimeout(100);
    if (processorSeconds() - used < 0.03) return { 'cancel, ms': cancel, 'idle, ms': idle };
  }
}

async function measure(name, work, { cancels = true } = {}) {
  // The samples that were simulated on this thread are no part of the engine's work.
  collectGarbage();
  await setTimeout(500);
  const start = performance.now();
  const answer = await slowestAnswer(work);
  const took = performance.now() - start;
  const stop = cancels ? await cancelled(work, Math.min(took / 2, LATEST_CANCEL_MS)) : {};
  rows[name] = { seconds: Number((took / 1000).toFixed(1)), 'slowest answer, ms': answer, ...stop };
}

try {
  const paths = [
    sampleFile('large', EVENTS),
    ...range(8).map((k) => sampleFile(`small-${k}`, 20_000, undefined, 10 + k)),
  ];
  await measure('open', () => call('open', { paths }), { cancels: false });
  const [{ id: group }] = inOrder(engine.document.groups);
  const [large, small, ...others] = inOrder(engine.document.samples).map(({ id }) => id);
  await call('importGates', { group, path: fileOf('gates.xml', formatGatingML(largeTree())) });
  const [top] = inOrder(engine.document.gates);
  const run = (operation, input = {}, samples = [large]) =>
    measure(operation, () => call('run', { operation, scope: { samples }, input }));
  const [x, y] = top.shape.dimensions.map((dimension) => ({ dimension, min: 0, max: 1, bins: 512 }));
  const plot = (name, more) =>
    measure(name, () => call('layer', { sample: large, population: null, style: 'dots', x, y, ...more }), {
      cancels: false,
    });
  const strokeAt = (mark, at) => ({
    mark,
    patches: [
      {
        sample: large,
        outline: {
          ...top.shape,
          vertices: [
            [at, at],
            [at + 0.05, at],
            [at, at + 0.05],
          ],
        },
      },
    ],
  });

  await runParts({
    counts: () => measure('first counts', () => call('counts', { sample: large }), { cancels: false }),
    statistics: () => run('statistics', { statistics: ['median'] }),
    exportEvents: () => run('exportEvents', { population: top.id, to: join(HOME, 'copy.fcs') }),
    quality: () => run('quality'),
    train: () => run('train'),
    async autoGate() {
      await call('edit', { type: 'setReferences', samples: [small], reference: true });
      await measure('autoGate', () => call('autoGate', { group }));
      await call('undo', {});
    },
    evaluate: () => run('evaluate', { methods: ['registration'] }, [large, small]),
    check: () => run('check', { listed: 1000 }, [large, small]),
    markers: () => run('markers', { population: top.id }),
    async triage() {
      const details = [small, ...others].map((id, k) => [id, [['Class', k % 2 ? 'urgent' : 'normal']]]);
      await call('edit', { type: 'setDetails', details });
      await run('triage', { detail: 'Class' }, [large, small, ...others]);
    },
    reportCase: () => run('reportCase', { to: join(HOME, 'case.pdf') }),
    reportGroup: () => run('reportGroup', { to: join(HOME, 'group.pdf') }, [large, small, ...others]),
    async brush() {
      const gate = newId();
      await run('brush', {
        gate,
        parent: null,
        strokes: [strokeAt('in', 0.6), strokeAt('out', 0.1)],
      });
      await plot('plot of a learned population', { population: gate });
      await call('undo', {});
    },
    async split() {
      await run('split');
      await call('undo', {});
    },
    async discover() {
      await run('discover', { components: 12 });
      await run('embed');
    },
    async rank() {
      await run('learnRanks');
      await plot('plot of a kept ranking', {
        ranks: { model: engine.document.rankings[group].model, rate: 1e-4 },
      });
    },
    async merge() {
      const markersOf = (side) => range(CHANNELS).filter((marker) => marker < 6 || marker % 2 === side);
      const files = [0, 1].map((side) => sampleFile(`tube-${side}`, EVENTS / 2, markersOf(side), 3 + side));
      await measure('merge', () =>
        call('run', { operation: 'merge', scope: { files, group }, input: { to: join(HOME, 'merged.fcs') } }),
      );
    },
  });
  console.table(rows);
} finally {
  await engine.close();
  rmSync(HOME, { recursive: true });
}
