// Asks of an engine what the screens would, and prints for each step the milliseconds that it took, and the longest
// time for which the engine's thread could answer nothing else.
import { setTimeout } from 'node:timers/promises';
import type { Stroke } from '../../core/operations/refine/strokes.ts';
import { newId } from '../../core/session/document.ts';
import { connectEngine } from './engine-client.ts';
import { largeTree } from './large-sample.ts';
import { processorSeconds } from './peers.ts';

const TICK_MS = 2;
const [fcs, gates, home, part] = process.argv.slice(2);
const engine = connectEngine(home);
const { call } = engine;

const steps: Record<string, Record<'wall' | 'processor' | 'stall', number>> = {};
async function step(name: string, work: () => Promise<unknown>): Promise<void> {
  const [start, used] = [performance.now(), processorSeconds()];
  let [last, stall] = [start, 0];
  const timer = setInterval(() => {
    stall = Math.max(stall, performance.now() - last);
    last = performance.now();
  }, TICK_MS);
  await work();
  const [wall, processor] = [performance.now() - start, 1000 * (processorSeconds() - used)].map(Math.round);
  await setTimeout(2 * TICK_MS);
  clearInterval(timer);
  steps[name] = { wall, processor, stall: Math.round(stall) };
}

const [top, child] = largeTree().gates;
const [sample, group] = [
  () => Object.keys(engine.document.samples)[0],
  () => Object.keys(engine.document.groups)[0],
];
const idOf = (name: string): string =>
  Object.values(engine.document.gates).find((gate) => gate.name === name)!.id;
function plot({ shape }: typeof top, more: object = {}): Promise<unknown> {
  const [x, y] = shape.dimensions.map((dimension) => ({ dimension, min: 0, max: 1, bins: 512 }));
  return call('layer', { sample: sample(), population: null, style: 'density', x, y, ...more });
}

await step('Open, to the first plot', async () => {
  await call('open', { paths: [fcs] });
  await plot(top);
});
await step('The same plot again', () => plot(top));
await step('A plot of two other channels', () => plot(child));
await call('importGates', { group: group(), path: gates });
await step('The first counts of 20 gates', () => call('counts', { sample: sample() }));
async function drag(shift: number): Promise<void> {
  const vertices = top.shape.vertices.map(([x, y]) => [x + shift, y]);
  const draft = { gate: { id: idOf(top.name), shape: { ...top.shape, vertices } } };
  await call('counts', { sample: sample(), draft });
  await plot(child, { population: idOf(top.name), draft });
}
await step('The first move of a drag: all counts and a plot', () => drag(0.01));
await drag(0.02);
await step('A later move', () => drag(0.03));
if (part === 'brush') {
  const [gate, strokes] = [newId(), [] as Stroke[]];
  async function stroke(mark: 'in' | 'out', x: number, y: number): Promise<void> {
    const vertices = [
      [x, y],
      [x + 0.05, y],
      [x + 0.05, y + 0.05],
      [x, y + 0.05],
    ];
    strokes.push({ mark, patches: [{ sample: sample(), outline: { ...top.shape, vertices } }] });
    if (strokes.length < 2) return;
    await call('run', {
      operation: 'brush',
      scope: { samples: [sample()] },
      input: { gate, parent: null, strokes },
    });
    await plot(top, { population: gate });
  }
  await stroke('in', 0.6, 0.6);
  await step('The first stroke that teaches, to its plot', () => stroke('out', 0.1, 0.6));
  await step('A later stroke', () => stroke('out', 0.6, 0.1));
}
if (part === 'ranking') {
  await step('Learning a ranking', () =>
    call('run', { operation: 'learnRanks', scope: { samples: [sample()] }, input: {} }),
  );
  await step('Its first plot', () =>
    plot(top, { ranks: { model: engine.document.rankings[group()].model, rate: 1e-4 } }),
  );
}
await engine.close();
console.log(JSON.stringify({ steps }));
