// Drawn gates for the HIPC study, placed to fit each sample's published labels.
import { readAll } from '../../core/cytometry/readings.ts';
import { intersect, members, size } from '../../core/kernels/bitset.ts';

const axis = (source) => ({ source, compensation: 'FCS', scale: { kind: 'linear', T: 4096, A: 0 } });
const SUBSETS = { Naive: [1, 1], 'Central Memory': [1, 0], 'Effector Memory': [0, 0], Effector: [0, 1] };

export function gatesFromLabels({ sample, membership }) {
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
export function errorsOf({ populations, membership }, found) {
  return populations
    .map(({ id, name }) => ({ name, truth: membership.get(id), given: found.get(name) }))
    .filter(({ truth }) => size(truth) >= 20)
    .map(({ name, truth, given }) => ({
      name,
      error: 1 - (2 * size(intersect(truth.slice(), given))) / (size(truth) + size(given)),
    }));
}
