// Read, compensate, logicle and a 20-gate tree on 1 million events by 20 channels, against FlowKit.
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { max, median, range } from 'd3-array';
import { CLI, readCsv } from '../support/cli.ts';
import { largeSample } from './large-sample.ts';
import { measure, megabytes, python, REPORTING, WORK } from './peers.ts';

const { fcs, gates } = largeSample();
const peer = python();
const node = (...args) => measure(process.execPath, [...REPORTING, ...args]);
const runs = range(3).map(() => ({
  sluice: node(CLI, 'gate', fcs, '--gates', gates, '--out', WORK),
  flowkit: measure(peer, [join(import.meta.dirname, 'gate_with_flowkit.py'), fcs, gates]),
}));

const counts = Object.fromEntries(
  readCsv(join(WORK, 'statistics.csv')).map(({ population, count }) => [population, Number(count)]),
);
assert.deepEqual(counts, runs[0].flowkit.counts);

const [ours, theirs] = [
  median(runs, ({ sluice }) => sluice.wall),
  median(runs, ({ flowkit }) => flowkit.seconds),
];
const [peak, runtime, size] = [
  max(runs, ({ sluice }) => sluice.peak),
  node('--eval', '0').peak,
  statSync(fcs).size,
];
console.log(`All 20 counts equal those of FlowKit ${runs[0].flowkit.version}.`);
console.log(
  `Sluice, the whole command: ${ours.toFixed(2)} s (processor ${median(runs, ({ sluice }) => sluice.processor).toFixed(2)} s), ${megabytes(peak)}`,
);
console.log(`FlowKit, without its start-up: ${theirs.toFixed(2)} s, ${megabytes(runs[0].flowkit.peak)}`);
console.log(`Speed: ${(theirs / ours).toFixed(1)} times FlowKit's (target: 10)`);
console.log(
  `Memory beyond Node's ${megabytes(runtime)}: ${((peak - runtime) / size).toFixed(2)} times the file (target: under 3)`,
);
