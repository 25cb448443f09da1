// Drawn gates, carried to other samples, against copying one reference's gates unchanged.
// The references' gates are fitted here to the HIPC study's labels, and every result is scored on those labels.
import { mean, range } from 'd3-array';
import { applyTree } from '../../core/cytometry/gates/membership.ts';
import { fitGates } from '../../core/gating/models/drawn/fit-gates.ts';
import { gatedBy } from '../../core/gating/models/scorer.ts';
import { learnGates } from '../../core/operations/train/learn-gates.ts';
import { labelledIn } from '../support/cohorts.ts';
import { dataPath, lacks } from '../support/data.ts';
import { errorsOf, gatesFromLabels } from '../support/hipc-gates.ts';

function report(cohort) {
  const drawn = cohort.map((labelled) => gatedBy(labelled.sample, gatesFromLabels(labelled)));
  const meanError = (held, found) => mean(errorsOf(cohort[held], found), ({ error }) => error);
  const siteOf = (index) => cohort[index].sample.name.split('_')[0];
  const all = range(cohort.length);
  const models = new Map();
  function modelOf(chosen) {
    if (!models.has(chosen.join()))
      models.set(chosen.join(), learnGates(chosen.map((index) => drawn[index])));
    return models.get(chosen.join());
  }
  console.log(
    `A sample's own gates: error ${mean(all, (held) => meanError(held, drawn[held].membership)).toFixed(3)}`,
  );

  for (const [title, isUsable] of [
    ['sample', (held, other) => other !== held],
    ['site', (held, other) => siteOf(other) !== siteOf(held)],
  ]) {
    for (const count of [1, 3, Infinity]) {
      const runs = all.flatMap((held) => {
        const usable = all.filter((other) => isUsable(held, other));
        // Three choices of references for each sample, spread over those that may be used.
        const choices =
          count === Infinity
            ? [usable]
            : range(3).map((turn) =>
                range(count).map(
                  (k) => usable[(held + turn * 3 + k * Math.floor(usable.length / 3)) % usable.length],
                ),
              );
        return choices.map((chosen) => {
          const { membership, reviews } = fitGates(modelOf(chosen), cohort[held].sample);
          const copied = mean(chosen, (index) =>
            meanError(held, applyTree(cohort[held].sample, drawn[index].tree)),
          );
          return {
            copied,
            gates: errorsOf(cohort[held], membership).map(({ name, error }) => ({
              error,
              ...reviews.get(name),
            })),
          };
        });
      });
      const [fitted, copied] = [
        mean(runs, ({ gates }) => mean(gates, ({ error }) => error)),
        mean(runs, (run) => run.copied),
      ];
      const ranked = runs.flatMap(({ gates }) => gates).sort((a, b) => a.confidence - b.confidence);
      const fifth = Math.round(ranked.length / 5);
      const [bad, found] = [ranked, ranked.slice(0, fifth)].map(
        (gates) => gates.filter(({ error }) => error > 0.2).length,
      );
      console.log(
        `Each ${title} left out, ${count === Infinity ? 'all' : count} references: error ${fitted.toFixed(3)}, copied ${copied.toFixed(3)},`,
        `${Math.round(100 * (1 - fitted / copied))}% less (target: 33%).`,
        `The least confident fifth has ${found} of the ${bad} gates under 0.8, of ${ranked.length}:`,
        `${Math.round((100 * found) / bad)}% (target: 70%; a perfect order: ${Math.round(100 * Math.min(1, fifth / bad))}%).`,
      );
    }
  }
}

if (lacks('cohorts/hipc-tcell')) console.log('Skipped: needs data/cohorts/hipc-tcell.');
else report(labelledIn([dataPath('cohorts/hipc-tcell')]));
