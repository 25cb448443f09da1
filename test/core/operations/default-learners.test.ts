// The two default gate learners on real cohorts, scored against the published labels of samples that they never saw.
import { mean } from 'd3-array';
import { describe, expect, it } from 'vitest';
import { gateWith } from '../../../core/gating/models/drawn/fit-gates.ts';
import { gatedBy } from '../../../core/gating/models/scorer.ts';
import { intersect, size } from '../../../core/kernels/bitset.ts';
import { learn } from '../../../core/operations/train/learner.ts';
import { labelledIn } from '../../support/cohorts.ts';
import { dataPath, lacks } from '../../support/data.ts';
import { errorsOf, gatesFromLabels } from '../../support/hipc-gates.ts';

const cohortOf = (name) => labelledIn([dataPath('cohorts', name)]);
const isReference = (_, index) => index % 4 === 0;
const isHeldOut = (_, index) => index % 4 !== 0;

function meanF1(truth, found) {
  const scores = [...truth.membership]
    .filter(([, events]) => size(events) >= 20)
    .map(([id, events]) => {
      const given = found.get(id) ?? new Uint32Array(events.length);
      return (2 * size(intersect(events.slice(), given))) / (size(events) + size(given));
    });
  return mean(scores);
}

describe('the default learner of labelled events', () => {
  for (const [name, least] of [
    ['gvhd', 0.85],
    ['hipc-tcell', 0.875],
  ]) {
    it.skipIf(lacks('cohorts', name))(`keeps its mean F1 on data/cohorts/${name}`, () => {
      const cohort = cohortOf(name);
      const model = learn(cohort.filter(isReference));
      const f1 = mean(cohort.filter(isHeldOut), (held) =>
        meanF1(held, gateWith(model, held.sample).membership),
      );
      expect(f1).toBeGreaterThan(least);
    });
  }
});

describe('the default fitting of drawn gates', () => {
  it.skipIf(lacks('cohorts/hipc-tcell'))('beats copied gates on data/cohorts/hipc-tcell', () => {
    const cohort = cohortOf('hipc-tcell');
    const references = cohort.filter(isReference).map((own) => gatedBy(own.sample, gatesFromLabels(own)));
    const model = learn(references);
    const errorBy = (gate) =>
      mean(cohort.filter(isHeldOut), (held) =>
        mean(errorsOf(held, gate(held.sample).membership), ({ error }) => error),
      );
    const fitted = errorBy((sample) => gateWith(model, sample));
    const copied = mean(references, ({ tree }) => errorBy((sample) => gatedBy(sample, tree)));
    expect(fitted).toBeLessThan(0.125);
    expect(fitted).toBeLessThan(0.67 * copied);
  });
});
