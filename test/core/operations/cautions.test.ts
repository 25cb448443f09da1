// A caution travels with its number. The samples are simulated.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'd3-array';
import * as fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { tubeFailure } from '../../../core/cytometry/failed-tube.ts';
import { listOperations, openCohort, openSession, run, runBatch, SluiceError } from '../../../core/index.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { cautionsFor } from '../../../core/session/cautions.ts';
import { readCsv } from '../../support/cli.ts';
import { scratch } from '../../support/data.ts';
import { above, startEngine } from '../../support/engine.ts';
import { clusters, fcsBytes, mixed, sampleOf } from '../../support/samples.ts';

const folder = scratch();
const NAMES = ['FITC-A', 'PE-A', 'APC-A'];
const CHANNELS = Object.fromEntries(NAMES.map((name) => [name, { range: 262_144 }]));
const SPILLOVER = {
  fluorochromes: NAMES,
  detectors: NAMES,
  matrix: [
    [1, 0.1, 0],
    [0, 1, 0.05],
    [0, 0, 1],
  ],
};
const GATES = {
  kind: 'tree',
  tree: {
    matrices: {},
    gates: [{ id: 'Bright', name: 'Bright', parent: null, shape: above('FITC-A', 450) }],
  },
};

function soundColumns(seed) {
  const kinds = [
    { centre: [200, 300, 300], count: 300 },
    { centre: [700, 300, 600], count: 100 },
  ];
  return mixed(clusters(kinds, seed, 30)).points;
}

function write(place, name, columns, options = { spillover: SPILLOVER }) {
  const path = join(place, `${name}.fcs`);
  writeFileSync(
    path,
    fcsBytes(
      sampleOf(Object.fromEntries(NAMES.map((own, k) => [own, columns[k]])), {
        channels: CHANNELS,
        ...options,
      }),
    ),
  );
  return path;
}

/** Each spoils a sound tube, to a `degree` from 0 to 1. */
const DAMAGES = {
  empty: (columns) => columns.map((column) => column.subarray(0, 0)),
  sparse: (columns, degree) => columns.map((column) => column.subarray(0, 1 + Math.floor(98 * degree))),
  constant: (columns, degree) => columns.map((column) => column.map(() => Math.round(900 * degree))),
  saturated: (columns, degree) =>
    columns.map((column) => column.map((value, event) => (event < 240 + 160 * degree ? 262_143 : value))),
  'not finite': (columns, degree) =>
    columns.with(
      1,
      columns[1].map((value, event) => (event < 240 + 160 * degree ? [NaN, Infinity][event % 2] : value)),
    ),
};

describe('a failed tube', () => {
  const data = folder();
  const sound = range(6).map((k) => write(data, `sound${k}`, soundColumns(k + 1)));
  const classes = join(folder(), 'classes.csv');
  writeFileSync(
    classes,
    ['sample,class', ...range(6).map((k) => `sound${k},${k % 2 ? 'urgent' : 'normal'}`)].join('\n'),
  );
  const marks = join(folder(), 'marks.csv');
  writeFileSync(
    marks,
    ['event,population', ...range(1, 13).map((event) => `${event},${event % 2 ? 'A' : 'ungated'}`)].join(
      '\n',
    ),
  );
  const models = {};
  beforeAll(async () => {
    const references = await openCohort(sound.slice(0, 2), { gates: GATES });
    models.drawn = (await run('train', references, {})).model;
    models.events = (await run('train', references, { method: 'pooled-linear' })).model;
    models.ranks = (await run('learnRanks', references, {})).model;
  });

  /** For each operation on files: how many sound samples go with the failed one, and its input. */
  const inputs = () => ({
    autoGate: [0, { model: models.drawn }],
    check: [1, {}],
    compensate: [2, {}],
    discover: [0, { components: 2 }],
    evaluate: [1, { methods: ['template'] }],
    exportEvents: [0, { to: join(folder(), 'a.csv') }],
    findControls: [2, {}],
    findLimits: [0, {}],
    learnRanks: [1, {}],
    markers: [0, { population: 'Bright', method: 'hhsvm-path:size=20' }],
    merge: [1, { to: join(folder(), 'a.fcs'), method: 'nn' }],
    mergeSpecimens: [1, { pattern: '^()', method: 'nn' }],
    planMerge: [1, {}],
    previewMerge: [1, { method: 'nn' }],
    quality: [0, {}],
    rank: [0, { model: models.ranks }],
    refine: [0, { labels: marks }],
    split: [0, {}],
    statistics: [0, {}],
    train: [1, {}],
    triage: [6, { classes, method: 'hierarchical-np' }],
  });
  /** These work on a session, which has the caution on the sample's record. */
  const OF_SESSIONS = ['brush', 'countClusters', 'embed', 'leaveOutSuspects', 'reportCase', 'reportGroup'];

  test('is tried on every operation', () => {
    expect([...Object.keys(inputs()), ...OF_SESSIONS].sort()).toEqual(
      listOperations()
        .map(({ name }) => name)
        .sort(),
    );
  });

  test.each(Object.keys(DAMAGES))(
    'that is %s gets a caution or a refusal from each, and no finding, class or confident gate',
    (damage) =>
      fc.assert(
        fc.asyncProperty(
          fc.double({ min: 0, max: 1, noNaN: true }),
          fc.integer({ min: 10, max: 1000 }),
          async (degree, seed) => {
            const path = write(folder(), 'failed', DAMAGES[damage](soundColumns(seed), degree));
            const outcomes = {};
            for (const [name, [others, input]] of Object.entries(inputs())) {
              const cohort = await openCohort([path, ...sound.slice(0, others)], { gates: GATES });
              const outcome = (outcomes[name] = await run(name, cohort, input, { out: folder() }).catch(
                (error) => error,
              ));
              if (outcome instanceof Error)
                expect(outcome, `${name}: ${outcome.stack}`).toBeInstanceOf(SluiceError);
              else {
                const said = [...outcome.notes, ...outcome.failures.map(({ message }) => message)].join();
                expect(said, name).toMatch(/The tube failed/);
                expect(said, name).not.toMatch(/Sluice failed on it/);
              }
            }
            expect(outcomes.rank.rows.map(({ finding }) => finding)).toEqual(['failed tube']);
            expect(outcomes.triage.failedTubes.map(({ name }) => name)).toEqual(['failed']);
            expect(outcomes.triage.samples.map(({ name }) => name)).not.toContain('failed');
            const byEvents = await run('autoGate', await openCohort(path), { model: models.events });
            for (const { samples } of [outcomes.autoGate, byEvents])
              expect(samples[0].rows).toMatchObject([
                {
                  review: { confidence: 0, reasons: expect.arrayContaining(['failed tube']) },
                  cautions: expect.arrayContaining([expect.objectContaining({ level: 'failure' })]),
                },
              ]);
          },
        ),
        { seed: 1, numRuns: 2 },
      ),
  );

  test('is no sound tube, even one of ion counts with many empty masses', () => {
    const random = seededRandom(1);
    const counts = range(12).map((k) => [
      `M${k}`,
      range(400).map(() => (k < 3 ? Math.floor(50 * random()) : 0)),
    ]);
    expect(tubeFailure(sampleOf(Object.fromEntries(counts)))).toBeNull();
  });

  test('comes first on the worklist, as doubtful', async () => {
    process.env.SLUICE_HOME = folder();
    const app = startEngine();
    await app.call('open', {
      paths: [sound[0], write(folder(), 'z', DAMAGES.constant(soundColumns(1), 0.5))],
    });
    expect((await app.call('worklist', {})).map(({ name, status }) => [name, status])).toEqual([
      ['z', 'doubtful'],
      ['sound0', 'ready'],
    ]);
  });
});

describe('a file that lacks its matrix', () => {
  const data = folder();
  write(data, 'bare', soundColumns(1), {});
  write(data, 'whole', soundColumns(1));
  const kindsOf = (cautions) => cautions.map(({ kind }) => kind);

  test("is marked in a batch's table, its warnings and its session", async () => {
    const out = folder();
    const { session } = await runBatch([data], { gates: GATES, out });
    expect(readCsv(join(out, 'statistics.csv')).map(({ caution }) => caution.slice(0, 35))).toEqual([
      'The file has no compensation matrix',
      '',
    ]);
    expect(readCsv(join(out, 'warnings.csv'))).toEqual([
      { sample: 'bare', warning: expect.stringContaining('no compensation matrix') },
    ]);
    const { samples } = await run('statistics', (await openSession(session)).cohort(), {});
    expect(samples.map(({ rows }) => kindsOf(rows[0].cautions))).toEqual([['no matrix'], []]);
  });

  test('is marked in the app once a gate needs the matrix, until it has one or compensation is switched off', async () => {
    process.env.SLUICE_HOME = folder();
    const app = startEngine();
    await app.call('open', { paths: [data] });
    const [sample] = app.samples();
    async function shown() {
      const { cautions } = await app.call('counts', { sample });
      expect(cautionsFor(app.document, sample)).toEqual(cautions);
      return kindsOf(cautions);
    }
    expect(await shown()).toEqual([]);
    await app.addGate('Bright', null, above('FITC-A', 450));
    expect(await shown()).toEqual(['no matrix']);
    const partial = { fluorochromes: ['PE-A'], detectors: ['PE-A'], matrix: [[1]] };
    for (const [compensation, kinds] of [
      [SPILLOVER, []],
      ['none', []],
      [partial, ['matrix']],
    ]) {
      await app.edit('setCompensation', { group: app.group(), compensation });
      expect(await shown()).toEqual(kinds);
    }
  });

  test('needs none if its values are compensated already, which is only a note', async () => {
    const path = write(folder(), 'unmixed', soundColumns(1), { compensated: true });
    const { samples, notes } = await run('statistics', await openCohort(path, { gates: GATES }), {});
    expect([notes.join(), samples[0].rows[0].cautions]).toEqual([
      expect.stringContaining('already compensated'),
      [],
    ]);
  });
});
