import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { addCompensate } from '../../../../cli/commands/compensate.ts';
import { findSamples } from '../../../../core/formats/find-samples.ts';
import { readSample } from '../../../../core/formats/load-sample.ts';
import { parseMatrix } from '../../../../core/formats/tables/matrix.ts';
import { guessDetectors } from '../../../../core/operations/compensate/assign-controls.ts';
import { readAssignments } from '../../../../core/operations/compensate/read-assignments.ts';
import { spilloverFromControls } from '../../../../core/operations/compensate/spillover-from-controls.ts';
import { dataPath, lacks, scratch } from '../../../support/data.ts';
import { fcsBytes } from '../../../support/samples.ts';
import { BEADS, blank, CELLS, DETECTORS, simulated, stainedSet, TRUTH } from './simulate.ts';

const folder = scratch();
const errorOf = (matrix, truth = TRUTH) =>
  Math.max(...truth.flatMap((row, i) => row.map((value, j) => Math.abs(value - matrix[i][j]))));
const faultsOf = ({ notes }) => notes.filter((note) => !note.startsWith('There is no control'));
const fitc = (options, dye = TRUTH[0]) => ({ sample: simulated(dye, options), detector: 'FITC-A' });
const samplesOf = (controls) => controls.map(({ sample }) => sample);
const detectorsOf = (controls) => controls.map(({ detector }) => detector);

function withChannel(control, name, values) {
  const { channels, columns } = control.sample;
  const sample = {
    ...control.sample,
    channels: [...channels, { ...channels[0], name }],
    columns: [...columns, values],
  };
  return { ...control, sample };
}

describe.each([
  ['cells and an unstained tube', () => [blank(), ...stainedSet()]],
  ['cells alone, in reverse order', () => stainedSet().toReversed()],
  ['beads alone', () => stainedSet({ kinds: BEADS })],
  ['beads and unstained cells', () => [...stainedSet({ kinds: BEADS }), blank({ name: 'Unstained' })]],
  [
    'beads that glow less than the unstained ones',
    () => [...stainedSet({ kinds: BEADS }), blank({ name: 'blank', kinds: [{ ...BEADS[0], glow: 900 }] })],
  ],
  [
    'beads that are all positive, and two unstained tubes',
    () => [
      blank({ name: 'unstained cells' }),
      ...stainedSet({ kinds: BEADS, stains: [1] }),
      blank({ kinds: BEADS }),
    ],
  ],
  ['one tube of cells among beads', () => [...stainedSet({ kinds: BEADS }).slice(0, 3), stainedSet()[3]]],
  ['a marker of the autofluorescent cells only', () => [blank(), ...stainedSet({ stains: [0, 0, 1] })]],
  ['a marker of half of those, with no unstained tube', () => stainedSet({ stains: [0, 0, 0.5] })],
  ['2% positives', () => stainedSet({ stains: [0.02, 0.02, 0.02], events: 15_000 })],
  [
    'a smear from negative to bright',
    () => [blank(), ...stainedSet({ stains: [1, 1, 1], brightness: 2000, width: 1.5 })],
  ],
])('simulated controls: %s', (_, make) => {
  const controls = make();
  it('give the known matrix, with nothing to remark', () => {
    const result = spilloverFromControls(controls);
    expect(result.spillover).toMatchObject({ detectors: DETECTORS, fluorochromes: DETECTORS });
    expect(errorOf(result.spillover.matrix)).toBeLessThan(0.003);
    expect(result.notes).toEqual([expect.stringContaining('no control for BV421-A.')]);
  });
  it('are assigned to their detectors', () => {
    expect(guessDetectors(samplesOf(controls))).toEqual(detectorsOf(controls));
  });
});

describe('a poor simulated control', () => {
  it('is measured on its on-scale events when most positives saturate', () => {
    const result = spilloverFromControls([fitc({ brightness: 350_000 })]);
    expect(errorOf(result.spillover.matrix, [TRUTH[0]])).toBeLessThan(0.003);
    expect(faultsOf(result)).toEqual([expect.stringContaining('saturated, mostly in FITC-A')]);
  });

  it.each([
    [/dim in FITC-A/, () => [fitc({ brightness: 500 }), blank()]],
    [/only \d+ positive events/, () => [fitc({ stains: [0.01, 0.01, 0.01] })]],
    [
      /only \d+ negative events/,
      () => [fitc({ kinds: BEADS, stains: [1] }), blank({ kinds: BEADS, events: 50 })],
    ],
    [/No negative events have the scatter/, () => [fitc({ stains: [0, 0, 1], kinds: CELLS })]],
    [/brighter in FITC-A than in PE-A/, () => [{ ...fitc(), detector: 'PE-A' }]],
    [/not used as unstained/, () => [fitc(), { ...stainedSet()[1], detector: null }]],
  ])('gets the note %s', (note, make) => {
    expect(faultsOf(spilloverFromControls(make()))).toContainEqual(expect.stringMatching(note));
  });

  it('gets a note when its brightest events have another spectrum', () => {
    const control = fitc({ kinds: BEADS });
    const [own, violet] = [control.sample.columns[2], control.sample.columns[6]];
    own.forEach((value, event) => (violet[event] += value > 35_000 ? 0.05 * value : 0));
    expect(faultsOf(spilloverFromControls([control]))).toEqual([
      expect.stringContaining('disagree on the spillover into BV421-A'),
    ]);
  });

  it('gets a note for another voltage', () => {
    const controls = stainedSet().slice(0, 2);
    controls.forEach(({ sample }, index) =>
      sample.keywords.set('$P3V', '500').set('$P4V', String(400 + index)),
    );
    expect(faultsOf(spilloverFromControls(controls))).toEqual([
      expect.stringMatching(/PE-A differs.*400 in tube 0; 401 in tube 1/),
    ]);
  });

  it.each([
    [/both tube and tube are controls for FITC-A/, () => [fitc(), { ...fitc(), detector: 'fitc-a' }]],
    [/hold the same dye/, () => [fitc(), { ...fitc({ seed: 2 }), detector: 'PE-A' }]],
    [
      /different panels: only one has V500-A/,
      () => [fitc(), withChannel(blank(), 'V500-A', new Float64Array(6000))],
    ],
    [
      /already compensated/,
      () => [fitc(), { sample: { ...blank().sample, compensated: true }, detector: null }],
    ],
    [/"FSC-A" is not one of its fluorescence detectors/, () => [{ ...fitc(), detector: 'FSC-A' }]],
    [/no stained control/, () => [blank()]],
    [/no positive events/, () => [fitc({}, null), blank()]],
    [/add an unstained control/, () => [fitc({ kinds: BEADS, stains: [1], width: 0.1 })]],
    [/off scale in FITC-A/, () => [fitc({ kinds: BEADS, brightness: 5e6 })]],
    [/only 0 usable events/, () => [fitc({ events: 0 })]],
  ])('is refused: %s', (message, make) => {
    expect(() => spilloverFromControls(make())).toThrow(message);
  });
});

describe('channels', () => {
  it('leave out a height that has an area, widths and time', () => {
    const control = ['FITC-H', 'FITC-W', 'Time', 'V500-H'].reduce(
      (sofar, name) => withChannel(sofar, name, new Float64Array(6000)),
      fitc(),
    );
    expect(spilloverFromControls([control]).spillover.detectors).toEqual([...DETECTORS, 'V500-H']);
  });

  it('are matched by name, and read with their gain undone', () => {
    const controls = stainedSet();
    const { sample } = controls[0];
    sample.columns[3] = sample.columns[3].map((value) => value * 4);
    sample.channels[3].gain = 4;
    controls.push(blank());
    controls[1].sample.channels.reverse();
    controls[1].sample.columns.reverse();
    expect(errorOf(spilloverFromControls(controls).spillover.matrix)).toBeLessThan(0.003);
  });
});

describe('guessing detectors', () => {
  const spilling = [1, 1.3, 0, 0, 0];
  const guess = (...tubes) =>
    guessDetectors(tubes.map(([dye, name], seed) => simulated(dye, { name, seed })));

  it('gives a contested detector to the dye that has no other', () => {
    expect(guess([spilling], [TRUTH[1]])).toEqual(['FITC-A', 'PE-A']);
  });
  it('lets a name settle a close call, but not overrule the events', () => {
    expect(guess([spilling, 'CD3_FITC'], [TRUTH[3], 'PE'])).toEqual(['FITC-A', 'APC-A']);
  });
  it('takes no tandem for its donor', () => {
    expect(guess([[0, 0.4, 1, 0, 0], 'PE-Cy5.5'])).toEqual(['PE-Cy7-A']);
  });
  it('never gives a detector twice', () => {
    expect(guess([TRUTH[0], 'FITC'], [TRUTH[0], 'FITC again']).toSorted()).toEqual(['FITC-A', 'PE-A']);
  });
  it('keeps the detector of a control whose positives are all off scale', () => {
    const lost = simulated(TRUTH[0], { kinds: BEADS, brightness: 5e6 });
    expect(guessDetectors([lost, simulated(TRUTH[3], { kinds: BEADS })])).toEqual(['FITC-A', 'APC-A']);
  });
});

describe('sluice compensate', () => {
  afterEach(() => vi.restoreAllMocks());

  async function run(table) {
    const place = folder();
    for (const { sample } of stainedSet()) writeFileSync(join(place, `${sample.name}.fcs`), fcsBytes(sample));
    const [out, sheet] = [join(place, 'matrix.csv'), join(place, 'controls.csv')];
    writeFileSync(sheet, table ?? '');
    const printed = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    const program = new Command();
    addCompensate(program);
    await program.parseAsync(['compensate', place, '--out', out, ...(table ? ['--controls', sheet] : [])], {
      from: 'user',
    });
    return { printed: printed.mock.calls.join(''), ...parseMatrix(readFileSync(out, 'utf8')) };
  }
  const TABLE = 'name,channel\ntube 0.fcs,FITC-A\ntube 1.fcs,pe\ntube 2.fcs,PE-Cy7-A\n';

  it('prints the assignment and writes a matrix that reads back', async () => {
    const { printed, matrix } = await run();
    expect(printed).toMatch(/tube 3 +APC-A/);
    expect(errorOf(matrix)).toBeLessThan(0.003);
  });
  it('follows a table of controls', async () => {
    const { printed, matrix } = await run(`${TABLE}tube 3.fcs,Unstained\n`);
    expect(printed).toMatch(/tube 3 +Unstained/);
    expect(matrix[3]).toEqual([0, 0, 0, 1, 0]);
  });
  it('refuses a table that omits a control or names no detector', async () => {
    await expect(run(TABLE)).rejects.toThrow('no row for tube 3');
    await expect(run(`${TABLE}tube 3.fcs,\n`)).rejects.toThrow('the row of tube 3 must name');
  });
});

describe.skipIf(lacks('experiment'))('the public experiment', { timeout: 60_000 }, () => {
  async function load() {
    const samples = findSamples([dataPath('experiment/controls')]).files.map((file) => readSample(file));
    return {
      samples,
      detectors: await readAssignments(dataPath('experiment/controls.csv'), samples, () => {}),
    };
  }

  it('is assigned as its author did, from the events alone', async () => {
    const { samples, detectors } = await load();
    expect(guessDetectors(samples.map((sample) => ({ ...sample, name: 'tube' })))).toEqual(detectors);
  });

  it('agrees with the published matrix to 0.02, but for the entries that the manual explains', async () => {
    const { samples, detectors } = await load();
    const { spillover, notes } = spilloverFromControls(
      samples.map((sample, index) => ({ sample, detector: detectors[index] })),
    );
    const published = parseMatrix(readFileSync(dataPath('experiment/spillover.csv'), 'utf8'));
    expect(spillover.detectors).toEqual(published.detectors);
    const apart = spillover.matrix.flatMap((row, i) => {
      const columns = published.detectors.filter((_, j) => Math.abs(row[j] - published.matrix[i][j]) > 0.02);
      return columns.length > 0 ? [[published.detectors[i], columns]] : [];
    });
    expect(faultsOf({ notes })).toEqual([expect.stringContaining('AF700: Its positives disagree')]);
    const violet = ['Alexa Fluor 405-A', 'Alexa Fluor 430-A', 'Qdot 605-A'];
    expect(Object.fromEntries(apart)).toEqual({
      '7-AAD-A': ['PE-Cy7-A', 'Qdot 605-A'],
      'Alexa Fluor 700-A': violet,
      'APC-Cy7-A': ['Alexa Fluor 488-A', 'PE-A', 'PE-Texas Red-A', '7-AAD-A', ...violet, 'Alexa Fluor 700-A'],
    });
  });
});
