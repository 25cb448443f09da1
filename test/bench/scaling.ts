// Each command, and the app's engine, at 10 million events by 30 channels beside 1 million. It needs 5 GB in the
// temporary folder and 12 GB of memory. SLUICE_BENCH_PARTS names some of the parts below.
import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { range } from 'd3-array';
import type { Sample } from '../../core/cytometry/sample.ts';
import { encodeFcs } from '../../core/formats/fcs/write.ts';
import { formatGatingML } from '../../core/formats/gating-ml/write.ts';
import { writeWhole } from '../../core/formats/write-file.ts';
import { CLI } from '../support/cli.ts';
import { largeTree } from './large-sample.ts';
import { measure, megabytes, REPORTING, runParts } from './peers.ts';
import { CHANNELS, wideSample } from './wide-sample.ts';

const SIZES = [1e6, 1e7];
const SHARED = 6;
const HOME = mkdtempSync(join(tmpdir(), 'sluice-scaling-'));
const [GATES, OUT] = [join(HOME, 'gates.xml'), join(HOME, 'out')];
writeWhole(GATES, formatGatingML(largeTree()));

function fileOf(name: string, make: () => Sample): string {
  const path = join(HOME, `${name}.fcs`);
  if (!existsSync(path)) writeWhole(path, encodeFcs(make()));
  return path;
}
const whole = (events: number): string => fileOf(`whole-${events}`, () => wideSample(events));
const normal = (): string => fileOf('normal', () => wideSample(100_000, undefined, 2));
/** Two of them hold all the events and all the markers. */
const tube = (events: number, side: number): string =>
  fileOf(`tube-${events}-${side}`, () =>
    wideSample(
      events / 2,
      range(CHANNELS).filter((marker) => marker < SHARED || marker % 2 === side),
      3 + side,
    ),
  );

function tableOf(name: string, header: string, rows: string[]): string {
  const path = join(HOME, `${name}.csv`);
  writeWhole(path, [header, ...rows].join('\n'));
  return path;
}

function compare(title: string, argumentsFor: (events: number) => string[]): void {
  const [small, large] = SIZES.map((events) => {
    rmSync(OUT, { recursive: true, force: true });
    mkdirSync(OUT);
    return measure(process.execPath, [...REPORTING, CLI, ...argumentsFor(events)]);
  });
  const growth = (key: string, show: (value: number) => string): string =>
    `${show(small[key])} to ${show(large[key])} (${(large[key] / small[key]).toFixed(1)} times)`;
  const time = (value: number): string => `${value.toFixed(1)} s`;
  console.log(
    `${title}: ${growth('wall', time)}, processor ${growth('processor', time)}, ${growth('peak', megabytes)}`,
  );
}

function learn(kind: string, ...flags: string[]): void {
  const model = (events: number): string => join(HOME, `model-${events}.json`);
  compare(`train, ${kind}`, (events) => [
    'train',
    whole(events),
    '--gates',
    GATES,
    ...flags,
    '--out',
    model(events),
  ]);
  compare(`gate --model, ${kind}`, (events) => [
    'gate',
    whole(events),
    '--model',
    model(SIZES[0]),
    '--out',
    OUT,
  ]);
}

function engine(part: string, sizes = SIZES): void {
  for (const events of sizes) {
    const script = join(import.meta.dirname, 'use-engine.ts');
    const { steps } = measure(process.execPath, [
      script,
      whole(events),
      GATES,
      mkdtempSync(join(HOME, 'home-')),
      part,
    ]);
    console.log(`The engine at ${events / 1e6} million events`);
    console.table(steps);
  }
}

console.log('From 1 million events to 10 million (target: at most 12 times)');
try {
  await runParts({
    inspect: () => compare('inspect', (events) => ['inspect', whole(events)]),
    export: () => compare('export', (events) => ['export', whole(events), '--out', join(OUT, 'copy.fcs')]),
    gate: () => compare('gate --gates', (events) => ['gate', whole(events), '--gates', GATES, '--out', OUT]),
    engine: () => engine('gating'),
    drawn: () => learn('drawn gates'),
    labels: () => learn('on all channels at once', '--method', 'transfer'),
    cluster: () => compare('cluster', (events) => ['cluster', whole(events), '--k', '12', '--out', OUT]),
    rank: () => compare('rank', (events) => ['rank', whole(events), '--unlike', normal(), '--out', OUT]),
    split: () =>
      compare('cluster, a split', (events) => [
        'cluster',
        whole(events),
        '--method',
        'mmc-evolutionary',
        '--out',
        OUT,
      ]),
    refine() {
      const marks = tableOf(
        'marks',
        'event,population',
        range(20).map((event) => `${event + 1},${event % 2 ? 'A' : 'ungated'}`),
      );
      compare('refine', (events) => ['refine', whole(events), '--labels', marks, '--out', OUT]);
    },
    quality: () => compare('quality', (events) => ['quality', whole(events), '--out', OUT]),
    markers() {
      const asked = ['--gates', GATES, '--population', largeTree().gates[0].name];
      compare('markers', (events) => ['markers', whole(events), ...asked, '--out', OUT]);
    },
    triage() {
      const known = range(8).map((k) => fileOf(`known-${k}`, () => wideSample(5000, undefined, 10 + k)));
      const classes = tableOf(
        'classes',
        'sample,class',
        range(8).map((k) => `known-${k},${k % 2 ? 'urgent' : 'normal'}`),
      );
      compare('triage', (events) => ['triage', whole(events), ...known, '--classes', classes, '--out', OUT]);
    },
    brush: () => engine('brush', [1e5, 1e6]),
    ranking: () => engine('ranking'),
    merge: () =>
      compare('merge', (events) => [
        'merge',
        tube(events, 0),
        tube(events, 1),
        '--out',
        join(OUT, 'merged.fcs'),
      ]),
  });
} finally {
  rmSync(HOME, { recursive: true });
}
