import { range, sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { checkedModel } from '../../../core/gating/models/model.ts';
import { rankEvents, selectedAt } from '../../../core/gating/models/ranks/score.ts';
import { eventsWhere, size } from '../../../core/kernels/bitset.ts';
import { RANK_METHODS } from '../../../core/learn/registry.ts';
import { averagePrecision, stepsOf } from '../../../core/learn/solvers/curves.ts';
import { describeSelection } from '../../../core/operations/rank/describe.ts';
import { learnRanks } from '../../../core/operations/rank/learn-ranks.ts';
import { NORMAL_EVENTS, patient } from '../../support/patients.ts';

const saved = (model) => checkedModel(JSON.parse(JSON.stringify(model)), 'ranks');
const precisionOf = ({ scores }, normal = NORMAL_EVENTS) =>
  averagePrecision(stepsOf(scores.subarray(normal), scores.subarray(0, normal)));

function trainingSampleOf(seed, abnormal, normal = NORMAL_EVENTS) {
  const sample = patient(`w${seed}`, seed, { abnormal, normal });
  return { sample, within: eventsWhere(sample.events, (event) => event >= normal) };
}

test.each(RANK_METHODS.map(({ id, question }) => [id, question]))(
  '%s puts the rare cells of a shifted sample first',
  (method, question) => {
    const witnesses = [1, 2].map((seed) =>
      question === 'like' ? trainingSampleOf(seed, 15, 300) : { sample: patient('n', seed, { normal: 300 }) },
    );
    const model = saved(learnRanks(witnesses, { method, like: question === 'like' ? 'Blasts' : undefined }));
    expect(precisionOf(rankEvents(model, patient('new', 9, { abnormal: 30, shift: 40 })))).toBeGreaterThan(
      0.9,
    );
  },
);

describe('cells unlike normal samples', () => {
  const modelFrom = (first) =>
    saved(
      learnRanks(
        range(6).map((seed) => ({ sample: patient('n', first + seed, { shift: 15 * seed }) })),
        {},
      ),
    );
  const model = modelFrom(0);

  // One model's scale rests on some twenty events at the lower rate, so several are averaged.
  test('are falsely found in new samples at about the rate that was asked for', () => {
    const all = [0, 100, 200, 300, 400].flatMap((first) => {
      const own = modelFrom(first);
      return range(10, 14).map((seed) => rankEvents(own, patient('new', first + seed, { shift: 40 })).scores);
    });
    for (const rate of [1e-2, 1e-3]) {
      const achieved = sum(all, (scores) => size(selectedAt(scores, rate))) / (all.length * NORMAL_EVENTS);
      expect(achieved / rate).toSatisfy((times) => times > 0.5 && times < 1.5);
    }
  });

  test('are told by their markers, and as a cluster or as noise', () => {
    const [ill, well] = [80, 0].map((abnormal) => patient('new', 9, { abnormal }));
    const [cluster, noise] = [
      [ill, 1e-4],
      [well, 1e-2],
    ].map(([sample, rate]) =>
      describeSelection(sample, model.features, selectedAt(rankEvents(model, sample).scores, rate)),
    );
    expect([cluster.groups, cluster.isCluster, noise.isCluster]).toEqual([1, true, false]);
    const twoKinds = eventsWhere(ill.events, (event) => event >= 2000);
    expect(describeSelection(ill, model.features, twoKinds).groups).toBe(2);
    expect(cluster.differences[0]).toMatchObject({
      marker: 'CD34',
      selected: expect.closeTo(600, -1.5),
      others: expect.closeTo(250, -1),
    });
  });

  test('are not aligned away where they are most of the sample', () => {
    const { scores } = rankEvents(model, patient('new', 9, { abnormal: 27_000 }));
    expect(size(selectedAt(scores.subarray(NORMAL_EVENTS), 1e-4))).toBeGreaterThan(26_000);
  });

  test('are found at 0.02% of a large sample', () => {
    expect(
      precisionOf(rankEvents(model, patient('new', 9, { abnormal: 60, normal: 300_000 })), 300_000),
    ).toBeGreaterThan(0.9);
  });

  test('come with a caution in a sample that moved far, and no score where a value lacks', () => {
    const sample = patient('new', 9, { shift: 250 });
    sample.columns[1][7] = NaN;
    const { scores, cautions } = rankEvents(model, sample);
    expect(cautions).toEqual([
      'CD45 moved further than in any reference',
      'no score for 1 event without a value',
    ]);
    expect(range(sample.events).filter((event) => !Number.isFinite(scores[event]))).toEqual([7]);
    expect(rankEvents(model, patient('empty', 1, { normal: 0 })).scores).toHaveLength(0);
  });

  test('are not ranked by a damaged model', () => {
    const members = [{ ...model.members[0], learned: { ...model.members[0].learned, columns: [[1]] } }];
    expect(() => saved({ ...model, members })).toThrow('the model is damaged');
  });
});

test('too little to learn from is refused with what is needed', () => {
  expect(() => learnRanks([trainingSampleOf(1, 0)], { like: 'Blasts' })).toThrow(
    'Blasts has 0 events in the references, and 20 are needed',
  );
  expect(() => learnRanks([trainingSampleOf(1, 6)], { like: 'Blasts' })).toThrow('6 events');
  expect(() => learnRanks([{ sample: patient('n', 1, { normal: 90 }) }], {})).toThrow('300 are needed');
  expect(() => learnRanks([trainingSampleOf(1, 30)], { like: 'Blasts', method: 'density-ratio' })).toThrow(
    'needs normal samples',
  );
});

test('one reference is enough, with a warning about the rates', () => {
  const warnings = [];
  const model = learnRanks([trainingSampleOf(1, 30, 900)], {
    like: 'Blasts',
    warn: (message) => warnings.push(message),
  });
  expect([model.trial.averagePrecision > 0.95, warnings]).toEqual([
    true,
    [expect.stringContaining('No whole sample could be left out')],
  ]);
});
