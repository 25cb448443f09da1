import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'd3-array';
import { randomExponential, randomNormal } from 'd3-random';
import { expect, test } from 'vitest';
import { channelRole, channelsFor, describesCells } from '../../../core/cytometry/channel-role.ts';
import { assessQuality, keptEvents } from '../../../core/gating/acquisition/assess.ts';
import { draftFeatures } from '../../../core/gating/features.ts';
import { size } from '../../../core/kernels/bitset.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { spilloverFromControls } from '../../../core/operations/compensate/spillover-from-controls.ts';
import { clusterChannels } from '../../../core/operations/discover/channels.ts';
import { scratch } from '../../support/data.ts';
import { startEngine, writeTube } from '../../support/engine.ts';
import { fcsBytes, sampleOf } from '../../support/samples.ts';

const folder = scratch();

/** From "detector=marker; detector". */
const panelOf = (text) =>
  text.split('; ').map((each) => ({ name: each.split('=')[0], label: each.split('=')[1] ?? null }));

test.each([
  ['time', 'Time; HDR-T; TLSW; TMSW; TIME_LSW; TIME2=Time MSW; Computed Time'],
  [
    'bookkeeping',
    'Event Info; Saturated; SaturatedChannels1; DOUBLET; Event_length; beadDist; Unused6; Sorted',
  ],
  [
    'scatter',
    'FS00-A; SS02-A; ForSc; OrthSc; BSC-A; VSSC1-A; 405nm 405SSC (405/10) LogH; LightLoss (Violet)-A; P1=FSC-H',
  ],
  [
    'image',
    'Eccentricity (FSC); Size (SSC (Imaging)); Center of Mass (X) (FSC); Total Intensity (PE); Area_M01',
  ],
  ['width', 'FL2-W; Pulse Width; B2 (515)-T'],
  [
    'viability',
    'AmCyan-A=l/d; V1=Live/ Dead; 7-AAD-A; PI; R3=Zombie NIR; R4=FVS780; Pt195Di; Pt194Di=194Pt_Cisplatin',
  ],
  ['dna', 'Ir191Di=191Ir_DNA1; (Ir193)Di; UV1=Hoechst 33342'],
  ['barcode', 'Pd102Di=BC1; Pd104Di=104Pd_Barcode; Pd110Di'],
  ['empty', 'Bead1(La139)Di=Bead1; BCKG190Di; FL4=empty'],
  [
    'marker',
    'DAPI-A=CD3; PE-A=CD25 BC96; PE-A=IL-6 beads; B5=DNA-PK; V2=CD14/CD19/LiveDead; B1=PI3K; B2=DNAM-1; B3=Bcl-2; B4=SSEA-4; CFSE-A; TIM3; B2 (515)-A; Intensity_MC_Ch02; Nd142Di; CD19(Nd142)Di',
  ],
])('%s channels are known by their names', (role, names) => {
  expect(panelOf(names).filter((channel) => channelRole(channel) !== role)).toEqual([]);
});

test('each job takes its own channels, and statistics keep theirs', () => {
  const panel = panelOf(
    'Time; Yb173Di=41BB; Saturated; Pd102Di=BC1; Ba138Di; Ce140Di=140Ce; Nd142Di=CD19; Ir191Di; Pt195Di',
  );
  const taken = (use, channels = panel) => channelsFor(use, channels).map(({ name }) => name);
  expect(taken('clustering')).toEqual(['Yb173Di', 'Nd142Di']);
  expect(taken('learning')).toEqual(['Yb173Di', 'Nd142Di', 'Ir191Di', 'Pt195Di']);
  expect(taken('quality')).toEqual(['Yb173Di', 'Pd102Di', 'Nd142Di', 'Ir191Di', 'Pt195Di']);
  expect(taken('clustering', panelOf('La139Di; Nd142Di; Ir191Di'))).toEqual(['La139Di', 'Nd142Di']);
  expect(taken('clustering', panelOf('FSC; Hoechst; PI'))).toEqual(['FSC', 'Hoechst', 'PI']);
  expect(panel.filter(describesCells)).toEqual(panel.slice(1));
});

test('a role that was given overrules the names', () => {
  const values = range(100);
  const sources = (channels) =>
    draftFeatures(
      [{ sample: sampleOf({ 'DAPI-A': values, P7: values, CD3: values }, { channels }) }],
      undefined,
      'clustering',
    ).map(({ dimension }) => dimension.source);
  expect(sources({})).toEqual(['P7', 'CD3']);
  expect(sources({ 'DAPI-A': { role: 'marker' }, P7: { role: 'bookkeeping' } })).toEqual(['DAPI-A', 'CD3']);
});

test('clustering names the stains that it leaves out', () => {
  const warnings = [];
  const values = range(100);
  const sample = sampleOf({ Time: values, CD3: values, PI: values });
  const channels = clusterChannels([sample], {}, (message) => warnings.push(message));
  expect(channels.map(({ name }) => name)).toEqual(['CD3']);
  expect(warnings).toEqual([expect.stringContaining('no markers, and were left out: PI.')]);
});

test('a matrix has the dyes, a viability stain among them, and nothing else', () => {
  const normal = randomNormal.source(seededRandom(1));
  const around = (centre, spread) => range(2000).map(normal(centre, spread));
  const control = (detector, shares) => {
    const dye = around(20_000, 2000).map((value, event) => value * (event % 2));
    const [a, b] = shares.map((share) => around(0, 20).map((noise, event) => noise + share * dye[event]));
    const values = {
      TLSW: range(2000),
      TMSW: around(0, 0),
      'Event Info': around(1, 0),
      'FS00-A': around(50_000, 3000),
      'LightLoss (Violet)-A': around(50_000, 3000),
      'Eccentricity (FSC)': around(0.5, 0.1),
      Saturated: around(0, 0),
      'B2 (515)-A': a,
      '7-AAD-A': b,
    };
    const channels = Object.fromEntries(Object.keys(values).map((name) => [name, { range: 2 ** 18 }]));
    return { detector, sample: sampleOf(values, { name: detector, channels }) };
  };
  const { spillover } = spilloverFromControls([
    control('B2 (515)-A', [1, 0.2]),
    control('7-AAD-A', [0.05, 1]),
  ]);
  expect(spillover.detectors).toEqual(['B2 (515)-A', '7-AAD-A']);
  expect(spillover.matrix.flat()).toEqual([1, expect.closeTo(0.2, 2), expect.closeTo(0.05, 2), 1]);
});

/** About fifteen turns of a 16-bit low word. The events of `clog` are dim. */
function twoWordRun([from, to] = [0, 0]) {
  const gap = randomExponential.source(seededRandom(2))(1 / 50);
  const level = randomNormal.source(seededRandom(3))(500, 40);
  let now = 0;
  const times = range(20_000).map(() => Math.floor((now += gap())));
  const sample = sampleOf({
    TMSW: times.map((time) => Math.floor(time / 2 ** 16)),
    TLSW: times.map((time) => time % 2 ** 16),
    'FL01-A': times.map((_, event) => level() * (event >= from && event < to ? 0.5 : 1)),
  });
  return { sample, times };
}

test('a high and a low word make one clock', () => {
  const steady = twoWordRun();
  const { flagged, time, edges } = assessQuality(steady.sample);
  expect([flagged, time, edges[0]]).toEqual([0, 'TLSW', steady.times[0]]);
  expect(edges.at(-1) / steady.times.at(-1)).toBeCloseTo(1, 4);

  const { sample, times } = twoWordRun([10_000, 12_000]);
  const found = assessQuality(sample);
  expect(found.suspects).toHaveLength(1);
  expect(found.suspects[0].from / times[10_000]).toBeCloseTo(1, 1);
  expect(Math.abs(found.flagged - 2000)).toBeLessThan(600);
  expect(size(keptEvents(sample, found))).toBe(20_000 - found.flagged);
});

async function opened(write) {
  process.env.SLUICE_HOME = folder();
  const data = folder();
  write(data);
  const app = startEngine();
  await app.call('open', { paths: [data] });
  return app;
}

test('no time gate is put on the low word alone', async () => {
  const app = await opened((data) => writeFileSync(join(data, 'a.fcs'), fcsBytes(twoWordRun().sample)));
  await expect(
    app.edit('leaveOutTimes', { sample: app.samples()[0], stretches: [{ from: 100, to: 2000 }] }),
  ).rejects.toThrow('these samples have it in TLSW and TMSW');
});

test('a channel that is declared the clock takes a time gate', async () => {
  const app = await opened((data) => writeTube(data, 'a'));
  const [[sample], group] = [app.samples(), app.group()];
  await app.edit('setRole', { group, channel: 'A', role: 'time' });
  for (const to of [20, 40]) await app.edit('leaveOutTimes', { sample, stretches: [{ from: 10, to }] });
  const gates = Object.keys(app.document.gates);
  expect([gates.length, await app.countOf(sample, gates[0])]).toEqual([1, 70]);
  await app.edit('setRole', { group, channel: 'A', role: null });
  expect(app.document.groups[group].channels[0]).not.toHaveProperty('role');
});

test("a group's matrix is kept while it is off", async () => {
  const app = await opened((data) => writeTube(data, 'a'));
  const group = app.group();
  const own = {
    fluorochromes: ['A', 'B'],
    detectors: ['A', 'B'],
    matrix: [
      [1, 0.1],
      [0, 1],
    ],
  };
  for (const compensation of [own, 'none', 'file'])
    await app.edit('setCompensation', { group, compensation });
  const { keptMatrix } = app.document.groups[group];
  expect(keptMatrix).toEqual(own);
  await app.edit('setCompensation', { group, compensation: keptMatrix });
  expect(app.document.groups[group].compensation).toEqual(own);
  expect(app.document.groups[group].keptMatrix).toBeUndefined();
});
