// Drawn gates, carried to other samples, against copying one reference's gates unchanged.
// The references' gates are fitted here to the HIPC study's labels, and every result is scored on those labels.
import { mean, range } from 'd3-array';
import { gatedBy } from '../../core/analysis/autogate/reference.ts';
import { fitGates } from '../../core/analysis/drawn-gates/fit-gates.ts';
import { learnGates } from '../../core/analysis/drawn-gates/learn-gates.ts';
import { applyGates } from '../../core/cytometry/gates/membership.ts';
import { readAll } from '../../core/cytometry/readings.ts';
import { loadReferences } from '../../core/jobs/load-references.ts';
import { intersect, members, size } from '../../core/kernels/bitset.ts';
import { dataPath, lacks } from '../support/data.ts';

const axis = (source) => ({ source, compensation: 'FCS', scale: { kind: 'linear', T: 4096, A: 0 } });
const SUBSETS = { Naive: [1, 1], 'Central Memory': [1, 0], 'Effector Memory': [0, 0], Effector: [0, 1] };

function gatesFromLabels({ sample, membership }) {
  /** The threshold that puts the fewest events of the two sets of populations on the wrong side. */
  function cut(channel, low, high) {
    const values = readAll(sample, axis(channel));
    const events = [low, high].flatMap((names, side) =>
      names.flatMap((name) =>
        Array.from(members(membership.get(name.toLowerCase())), (event) => [values[event], side]),
      ),
    );
    let [errors, fewest, best] = [0, Infinity, 0];
    for (const [value, side] of events.sort((a, b) => a[0] - b[0])) {
      errors += side ? 1 : -1;
      if (errors < fewest) [fewest, best] = [errors, value];
    }
    return best + 1e-9;
  }
  const named = (lineage, test = () => true) =>
    Object.keys(SUBSETS)
      .filter((name) => test(SUBSETS[name]))
      .map((name) => `${lineage} ${name}`);
  const [cd4, cd8] = [cut('CD4', named('CD8'), named('CD4')), cut('CD8', named('CD4'), named('CD8'))];
  const gates = ['CD4', 'CD8'].flatMap((lineage) => {
    const [activated, resting] = [`${lineage} Activated`, `${lineage} resting`];
    const gate = (id, parent, shape) => ({ id, name: id, parent, shape });
    const own = membership.get(activated.toLowerCase());
    const corner = ['HLADR', 'CD38'].map((channel) => {
      const values = readAll(sample, axis(channel));
      return [Math.min(...Array.from(members(own), (event) => values[event])), null];
    });
    return [
      gate(lineage, null, {
        kind: 'rectangle',
        dimensions: ['CD4', 'CD8'].map(axis),
        sides:
          lineage === 'CD4'
            ? [
                [cd4, null],
                [null, cd8],
              ]
            : [
                [null, cd4],
                [cd8, null],
              ],
      }),
      gate(activated, lineage, { kind: 'rectangle', dimensions: ['HLADR', 'CD38'].map(axis), sides: corner }),
      gate(resting, lineage, {
        kind: 'boolean',
        operator: 'and',
        operands: [{ population: activated, complement: true }],
      }),
      gate(`${lineage} subsets`, resting, {
        kind: 'quadrant',
        dimensions: ['CCR7', 'CD45RA'].map(axis),
        dividers: ['CCR7', 'CD45RA'].map((channel, k) => [
          cut(
            channel,
            named(lineage, (signs) => !signs[k]),
            named(lineage, (signs) => signs[k]),
          ),
        ]),
        quadrants: Object.entries(SUBSETS).map(([name, stretches]) => ({
          id: `${lineage} ${name}`,
          name,
          stretches,
        })),
      }),
    ];
  });
  return { gates, matrices: {} };
}

/** 1 - F1, for each labelled population of 20 events or more. */
function errorsOf({ populations, membership }, found) {
  return populations
    .map(({ id, name }) => ({ name, truth: membership.get(id), given: found.get(name) }))
    .filter(({ truth }) => size(truth) >= 20)
    .map(({ name, truth, given }) => ({
      name,
      error: 1 - (2 * size(intersect(truth.slice(), given))) / (size(truth) + size(given)),
    }));
}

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
            meanError(held, applyGates(cohort[held].sample, drawn[index].tree)),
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
else report(loadReferences([dataPath('cohorts/hipc-tcell')], undefined, {}, console.warn));
