import { describe, expect, test } from 'vitest';
import { labelledBy } from '../../../core/gating/gated-sample.ts';
import { applyModel } from '../../../core/gating/models/events/classify.ts';
import { checkedEventModel } from '../../../core/gating/models/events/model.ts';
import { modelJson } from '../../../core/gating/models/model.ts';
import { gatedBy } from '../../../core/gating/models/scorer.ts';
import { has, members, size } from '../../../core/kernels/bitset.ts';
import { chooseMethod } from '../../../core/learn/registry.ts';
import { evaluate } from '../../../core/operations/evaluate/leave-one-out.ts';
import { learnEvents } from '../../../core/operations/train/learn-events.ts';
import { labelledIn } from '../../support/cohorts.ts';
import { dataPath, lacks } from '../../support/data.ts';
import { clusters, flagsOf, mixed, sampleOf } from '../../support/samples.ts';

const MARKERS = { FL1: { label: 'CD3' }, FL2: { label: 'CD4' } };
const LINEAR = chooseMethod('transfer-linear');

function tube(seed, { change = (column) => column, channels = MARKERS, counts = [900, 600, 300] } = {}) {
  const { points, labels } = mixed(
    clusters(
      [
        [200, 200],
        [600, 250],
        [600, 650],
      ].map((centre, index) => ({ centre, count: counts[index] })),
      seed,
      60,
    ),
  );
  return labelledBy(sampleOf({ FL1: change(points[0]), FL2: change(points[1]) }, { channels }), {
    names: ['ungated', 'T', 'Helper'],
    codes: labels,
  });
}
const model = learnEvents(
  [1, 2, 3].map((seed) => tube(seed)),
  LINEAR,
);
const helpers = (learned, { sample }, ...rest) =>
  flagsOf(applyModel(learned, sample, ...rest).membership.get('helper'), sample.events);

test('rescaling every channel changes no label', () => {
  const change = (column) => column.map((value) => value * 37);
  expect(
    helpers(
      learnEvents(
        [1, 2, 3].map((seed) => tube(seed, { change })),
        LINEAR,
      ),
      tube(9, { change }),
    ),
  ).toEqual(helpers(model, tube(9)));
});

test('the order of events changes no label', () => {
  expect(helpers(model, tube(9, { change: (column) => column.toReversed() })).toReversed()).toEqual(
    helpers(model, tube(9)),
  );
});

test('nested gates are learned as nested populations', () => {
  const above = (id, parent, source) => ({
    id,
    name: id,
    parent,
    shape: { kind: 'rectangle', dimensions: [{ source, compensation: 'FCS' }], sides: [[420, null]] },
  });
  const tree = { gates: [above('T', null, 'FL1'), above('Helper', 'T', 'FL2')], matrices: {} };
  const { populations, membership } = applyModel(
    learnEvents([gatedBy(tube(1).sample, tree)], LINEAR),
    tube(9).sample,
  );
  expect(populations.map(({ path, id }) => [path, Math.round(size(membership.get(id)) / 20) * 20])).toEqual([
    ['T', 900],
    ['T/Helper', 300],
  ]);
});

test('an event without a value is in no population, and is reported', () => {
  const warnings = [];
  const [kept, emptied] = members(tube(9).membership.get('helper'));
  const { membership } = applyModel(
    model,
    tube(9, { change: (column) => column.with(emptied, NaN) }).sample,
    'markers',
    (note) => warnings.push(note),
  );
  expect([has(membership.get('helper'), kept), has(membership.get('helper'), emptied)]).toEqual([
    true,
    false,
  ]);
  expect(warnings).toEqual([expect.stringContaining('1 event')]);
});

test('an ordinary sample needs no review, and an empty population does', () => {
  expect(applyModel(model, tube(9).sample).reviews.get('helper')).toEqual({
    confidence: expect.closeTo(1, 1),
    reasons: [],
  });
  for (const counts of [
    [900, 600, 0],
    [0, 0, 0],
  ])
    expect(applyModel(model, tube(9, { counts }).sample).reviews.get('helper').reasons).toContain(
      'few events',
    );
});

describe('the confidence of the default method', () => {
  const learn = (references) => learnEvents(references, chooseMethod());
  const agreed = learn([tube(1), tube(2)]);
  const reviewOf = (learned, { sample }, id) => applyModel(learned, sample).reviews.get(id);

  test('is high on an ordinary sample', () =>
    expect(reviewOf(agreed, tube(9), 'helper')).toEqual({ confidence: expect.closeTo(1, 1), reasons: [] }));

  test('names the channels that moved', () => {
    const moved = tube(9, { change: (column) => column.map((value) => value + 90) });
    expect(reviewOf(agreed, moved, 'helper').reasons).toEqual([
      expect.stringMatching(/CD3.*CD4 moved further than in any reference/),
    ]);
  });

  test('is low only for a gate that the references draw differently', () => {
    const cutAt = (seed, cut) => {
      const { sample } = tube(seed);
      const [cd3, cd4] = sample.columns;
      const codes = Uint16Array.from(cd3, (value, event) => (cd4[event] > 450 ? 2 : Number(value > cut)));
      return labelledBy(sample, { names: ['ungated', 'T', 'Helper'], codes });
    };
    const disputed = learn([cutAt(1, 400), cutAt(2, 640)]);
    expect(reviewOf(disputed, tube(9), 't').reasons).toContain('unreliable at this size in the references');
    expect(reviewOf(disputed, tube(9), 't').confidence).toBeLessThan(0.8);
    expect(reviewOf(disputed, tube(9), 'helper').confidence).toBeGreaterThan(0.95);
  });
});

describe('channels', () => {
  test('one that is missing is named', () =>
    expect(() => applyModel(model, sampleOf({ FL1: [1] }))).toThrow('no channel CD4 (FL2)'));

  test('another stain in the same detector is refused, unless the user says that it is the same', () => {
    const other = tube(9, { channels: { FL1: { label: 'CD3' }, FL2: { label: 'CD45' } } });
    expect(() => helpers(model, other)).toThrow('its FL2 holds CD45');
    expect(helpers(model, other, 'detectors')).toEqual(helpers(model, tube(9)));
  });

  test('a marker is followed to another detector', () => {
    const [cd3, cd4] = tube(9).sample.columns;
    const sample = sampleOf(
      { FL1: cd4, FL2: cd3 },
      { channels: { FL1: { label: 'cd-4 FITC' }, FL2: { label: 'CD3' } } },
    );
    expect(helpers(model, { sample })).toEqual(helpers(model, tube(9)));
  });
});

describe('model files', () => {
  const parseModel = (text) => checkedEventModel(modelJson(text));

  test('a saved model gates the same', () =>
    expect(helpers(parseModel(JSON.stringify(model)), tube(9))).toEqual(helpers(model, tube(9))));

  test.each([
    [{ version: 99 }, /newer release/],
    [{ method: 'later' }, /this release lacks/],
    [{ format: 'other' }, /no model file/],
    [{ classes: 2 }, /damaged/],
    [{ learned: { stage: 'ft', boundaries: [{}] } }, /damaged/],
  ])('one with %j is refused', (fault, cause) =>
    expect(() => parseModel(JSON.stringify({ ...model, ...fault }))).toThrow(cause),
  );
});

test('evaluation scores a sample whose labels disagree with the others as wrong', () => {
  const odd = tube(4);
  odd.membership = new Map([
    ['t', odd.membership.get('helper')],
    ['helper', odd.membership.get('t')],
  ]);
  const [transfer, oracle] = evaluate([tube(1), tube(2), tube(3), odd], ['transfer-linear', 'oracle']).map(
    ({ samples }) => samples[3].populations[0],
  );
  expect(transfer).toMatchObject({
    population: 'Helper',
    trueCount: 600,
    f1: expect.closeTo(0, 1),
    errorRate: expect.closeTo(0.5, 1),
    frequencyError: expect.closeTo(1 / 6, 1),
  });
  expect(oracle.f1).toBeGreaterThan(0.99);
});

test.skipIf(lacks('cohorts/gvhd'))(
  "adapting beats the baseline on experts' gates (needs data/cohorts/gvhd)",
  () => {
    const cohort = labelledIn([dataPath('cohorts/gvhd')]);
    const [f0, ft] = evaluate(cohort, ['transfer-linear:stage=f0', 'transfer-linear']).map(
      ({ populations }) =>
        populations
          .filter(({ population }) => population.endsWith(' T'))
          .reduce((sum, { f1 }) => sum + f1 / 2, 0),
    );
    expect(ft).toBeGreaterThan(Math.max(f0, 0.92));
  },
);
