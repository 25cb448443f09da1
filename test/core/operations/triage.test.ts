import { mean, range, shuffler, transpose } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { classify } from '../../../core/gating/models/events/classify.ts';
import { checkedEventModel } from '../../../core/gating/models/events/model.ts';
import { gatedBy } from '../../../core/gating/models/scorer.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { orderedClasses } from '../../../core/operations/triage/classes.ts';
import { clusterModelOf } from '../../../core/operations/triage/cluster-model.ts';
import { describeCohort, shownValue } from '../../../core/operations/triage/describe-cohort.ts';
import { featureFitter } from '../../../core/operations/triage/feature-sets.ts';
import { aucOf, shareOf } from '../../../core/operations/triage/performance.ts';
import { triage } from '../../../core/operations/triage/score-samples.ts';
import { FEATURE_SETS } from '../../../core/session/triage-record.ts';
import { above } from '../../support/engine.ts';
import { patient } from '../../support/patients.ts';
import { sampleOf } from '../../support/samples.ts';

const TREE = {
  gates: [
    { id: 'b', name: 'Blasts', parent: null, shape: above('CD34', 450) },
    { id: 'c', name: 'Bright', parent: 'b', shape: above('CD38', 300) },
  ],
  matrices: {},
};
const QUICK = { method: 'hierarchical-np' };
const tube = (seed, abnormal, more) => patient(`p${seed}`, seed, { abnormal, normal: 300, ...more });
const samples = range(14).map((seed) => tube(seed, seed % 2 ? 60 + 5 * seed : 0));
const known = range(12).map((seed) => (seed % 2 ? 'urgent' : 'normal'));
const plain = (sample) => ({ name: sample.name, read: () => ({ sample }) });
const gated = (sample, tree = TREE) => ({ name: sample.name, read: () => gatedBy(sample, tree) });
const byGates = describeCohort(samples.map((sample) => gated(sample)));
const valueIn = (table, row, name) => {
  const place = table.features.findIndex((feature) => feature.name === name);
  return shownValue(table, table.features[place], table.samples[row].values[place]);
};

describe('describing a cohort', () => {
  test('gives frequencies and medians, and no number for what an absent population lacks', () => {
    expect(valueIn(byGates, 1, 'Blasts: frequency')).toBeCloseTo((100 * 65) / 365, 9);
    expect(valueIn(byGates, 1, 'Blasts: CD34')).toBeCloseTo(samples[1].columns[1].slice(300).sort()[32], 2);
    const absent = ['Blasts: frequency', 'Blasts: CD34', 'Blasts/Bright: frequency'];
    expect(absent.map((name) => valueIn(byGates, 0, name))).toEqual([0, NaN, NaN]);
  });

  test('names a sample with no events, a missing channel or an empty one, wherever it comes', () => {
    const odd = [
      sampleOf({ CD45: range(200), CD34: range(200) }, { name: 'short' }),
      sampleOf({ CD45: [], CD34: [], CD38: [] }, { name: 'empty' }),
      sampleOf({ CD45: range(200), CD34: range(200), CD38: range(200).fill(NaN) }, { name: 'blank' }),
    ];
    for (const memberOf of [plain, (sample) => gated(sample, { ...TREE, gates: TREE.gates.slice(0, 1) })]) {
      const table = describeCohort([...odd, ...samples.slice(0, 3)].map(memberOf));
      expect(table.channels).toHaveLength(3);
      expect(table.samples.map(({ name }) => name)).toEqual(['p0', 'p1', 'p2']);
      expect(table.failures.map(({ message }) => message)).toEqual([
        'empty: it gets no class or score. The tube failed: it has no events.',
        expect.stringMatching(/^blank: .*most events have no value in CD38/),
        expect.stringMatching(/^short: the sample has no channel "?CD38/),
      ]);
    }
  });

  test('leaves out a gate that some samples lack, and the share of one on time', () => {
    const notes = [];
    const fewer = { ...TREE, gates: TREE.gates.slice(0, 1) };
    const table = describeCohort([gated(samples[1]), gated(samples[3], fewer)], {
      warn: (note) => notes.push(note),
    });
    expect(table.populations.map(({ path }) => path)).toEqual(['', 'Blasts']);
    expect(notes).toEqual([expect.stringContaining('no gate for Blasts/Bright')]);
    const timed = {
      gates: [{ id: 't', name: 'Steady', parent: null, shape: above('Time', 3) }],
      matrices: {},
    };
    const { features } = describeCohort([gated(sampleOf({ A: range(200), Time: range(200) }), timed)]);
    expect(features.map(({ name }) => name)).toEqual(['All events: A', 'Steady: A']);
  });

  test('colours the same events on a plot as it counted in each cluster', () => {
    const table = describeCohort(samples.map(plain), { clusters: 3 });
    const { labels } = classify(checkedEventModel(clusterModelOf(table, 'file')), samples[1]);
    const counted = table.populations.slice(1).map(({ path }) => valueIn(table, 1, `${path}: frequency`));
    expect(range(3).map((own) => 100 * mean(labels, (label) => +(label === own)))).toEqual(
      counted.map((percent) => expect.closeTo(percent, 9)),
    );
  });
});

describe('feature sets', () => {
  // Two populations by three markers. The levels are `size * pattern`, and the second population has twice the first's.
  const table = {
    populations: [{}, {}],
    features: range(6).map((place) => ({ population: +(place >= 3), channel: place % 3 })),
  };
  const rowOf = (size) => [1, 2].flatMap((weight) => [1, 2, 4].map((level) => size * weight * level));

  test.each([
    ['screened', 6],
    ['by-population', 2],
    ['by-marker', 3],
    ['own-mix', 3],
  ])('%s has %i features, on the scale of the rows that it was fitted on', (set, count) => {
    const featuresOf = featureFitter(table, set)([1, 2, 3].map(rowOf));
    expect(featuresOf(rowOf(4))).toEqual(range(count).map(() => expect.closeTo(2, 9)));
    expect(featuresOf(rowOf(NaN))).toEqual(range(count).map(() => expect.closeTo(0, 9)));
  });
});

describe('triage', () => {
  test.each(FEATURE_SETS)('with %s features, puts the abnormal sample first and says why', (features) => {
    const { samples: scored, performance } = triage(byGates, known, { ...QUICK, features });
    const [first, last] = scored.filter((sample) => sample.known === null);
    expect([first.name, first.suggested, last.name, last.suggested]).toEqual(['p13', 0, 'p12', 1]);
    expect(first.drivers).toContainEqual(
      expect.objectContaining({
        name: 'Blasts',
        channel: null,
        value: expect.closeTo((100 * 125) / 425, 9),
        usual: 0,
      }),
    );
    expect(performance.accuracy.value).toBeGreaterThan(0.9);
  });

  test('gives the same scores under other names, dates and order', () => {
    const order = shuffler(seededRandom(1))(range(14));
    const disguised = order.map((own, place) => ({
      ...samples[own],
      name: `x${place}`,
      keywords: new Map([['$DATE', `${place + 1}-JAN-2020`]]),
    }));
    const [before, after] = [
      triage(describeCohort(samples.map(plain)), known, QUICK),
      triage(
        describeCohort(disguised.map(plain)),
        order.map((own) => known[own]),
        QUICK,
      ),
    ];
    expect(after.samples.map(({ member, score }) => [order[member], score])).toEqual(
      before.samples.map(({ member, score }) => [member, score]),
    );
  });

  test('scores a known sample without its own class, and finds nothing in shuffled ones', () => {
    const scoreOf = (classes) =>
      triage(byGates, classes, QUICK).samples.find(({ member }) => member === 1).score;
    expect(scoreOf(known.with(1, 'normal'))).toBeCloseTo(scoreOf(known), 3);
    const results = range(30).map((seed) => triage(byGates, shuffler(seededRandom(seed))([...known]), QUICK));
    expect(mean(results, ({ performance }) => performance.accuracy.value)).toBeLessThan(0.6);
    const warned = results.filter(({ cautions }) =>
      cautions.some((text) => text.includes('better than chance')),
    );
    expect(warned.length).toBeGreaterThan(26);
  });

  test('counts copies of a file once, and refuses them with different classes', () => {
    const table = describeCohort(
      [...samples.slice(0, 12), { ...samples[0], name: 'copy' }].map((own) => gated(own)),
    );
    const { performance, samples: scored } = triage(table, [...known, 'normal'], QUICK);
    expect(performance.folds).toBe(12);
    expect(scored.find(({ name }) => name === 'copy').cautions).toEqual(['it has the same events as p0']);
    expect(() => triage(table, [...known, 'urgent'], QUICK)).toThrow(
      'p0, copy have the same events and different classes',
    );
  });

  test('says when a sample is small or like none that it learned, and when a class cannot be tested', () => {
    const table = describeCohort(
      [...samples.slice(0, 12), tube(20, 0, { shift: 1500, normal: 150 })].map((own) => gated(own)),
    );
    const { samples: scored, cautions, performance } = triage(table, known.with(1, 'rare'), QUICK);
    expect(scored.find(({ name }) => name === 'p20').cautions).toEqual([
      'it has only 150 events',
      'it is unlike every learned sample in CD45 of All events',
    ]);
    expect(cautions).toContain('A class with one sample cannot be tested, and counts as missed: "rare".');
    expect(transpose(performance.confusion)[1][1]).toBe(0);
  });

  test('states a bound only where the cohort is large enough for it', () => {
    expect(triage(byGates, known, QUICK).bounds).toEqual([
      expect.stringContaining('none is claimed'),
      'To miss at most 5% of "urgent" samples with 95% confidence takes 118 of them, and the cohort has 6.',
    ]);
    expect(triage(byGates, known, { method: 'hierarchical-np:alpha=0.5:delta=0.2' }).bounds).toEqual([
      'With 80% confidence, at most 50% of "urgent" samples like those learned from are called milder.',
      expect.stringContaining('a classifier without one'),
    ]);
  });

  test('proposes an order of classes, and checks one that is given', () => {
    const classes = ['Normal', 'review', 'AML', 'aml', 'aml', 'urgent', 'urgent', '', 'NA', undefined];
    expect(orderedClasses(classes)).toEqual(['urgent', 'review', 'AML', 'Normal']);
    expect(orderedClasses(['a', 'B'], ['b', 'A'])).toEqual(['B', 'a']);
    expect(() => orderedClasses(['a', 'b'], ['a', 'a'])).toThrow('each class once');
    expect(() => orderedClasses(['a', 'b'], ['a', 'c'])).toThrow('names "c"');
    expect(() => orderedClasses(['a', 'A'])).toThrow('two classes or more');
  });

  test("has Wilson's interval, and one for an AUC that has a width at 1", () => {
    expect(shareOf(81, 263)).toMatchObject({
      low: expect.closeTo(0.2553, 4),
      high: expect.closeTo(0.3662, 4),
    });
    expect(shareOf(20, 20).low).toBeCloseTo(20 / (20 + 1.959964 ** 2), 9);
    const { value, low } = aucOf(range(10, 20), range(10));
    expect([value, low > 0.7 && low < 0.9]).toEqual([1, true]);
  });
});
