// The single-tube experiment of Lee's thesis, sections 2.4.1 and 2.B.
import { bisectRight, quantile, range, shuffler, sum } from 'd3-array';
import { findChannel } from '../../core/cytometry/sample.ts';
import { gather } from '../../core/kernels/columns.ts';
import { seededRandom } from '../../core/math/random.ts';

const typesOf = (markers, rows) => ({
  markers,
  types: Object.entries(rows).map(([name, signs]) => ({
    name,
    signs: [...signs].map((sign) => sign.trim()),
  })),
});

export const EXPERIMENTS = {
  'hipc-tcell': {
    shared: ['CD3', 'CD38', 'HLADR'],
    own: [
      ['CD4', 'CCR7'],
      ['CD8', 'CD45RA'],
    ],
    cellTypes: typesOf(['CD4', 'CD8', 'CCR7', 'CD45RA'], {
      'CD4 naive': '+-++',
      'CD4 central memory': '+-+-',
      'CD4 effector memory': '+---',
      'CD4 effector': '+--+',
      'CD8 naive': '-+++',
      'CD8 central memory': '-++-',
      'CD8 effector memory': '-+--',
      'CD8 effector': '-+-+',
    }),
  },
  gvhd: {
    shared: ['FSC', 'SSC'],
    own: [
      ['CD3', 'CD8b'],
      ['CD4', 'CD8'],
    ],
    cellTypes: typesOf(['CD3', 'CD4', 'CD8', 'CD8b'], { 'CD4 T': '++--', 'CD8 T': '+-++', Other: '----' }),
  },
};

export const columnOf = (sample, marker) => sample.columns[findChannel(sample.channels, marker)];

/** Two tubes, each of a random half of the events and with its own markers. */
export function splitTube(sample, { shared, own }, seed) {
  const order = shuffler(seededRandom(seed))(range(sample.events));
  return own.map((markers, tube) => {
    const events = order.filter((_, place) => place % 2 === tube);
    const places = [...shared, ...markers].map((marker) => findChannel(sample.channels, marker));
    return {
      ...sample,
      name: `tube${tube + 1}`,
      events: events.length,
      channels: places.map((place) => sample.channels[place]),
      columns: places.map((place) => gather(sample.columns[place], events)),
    };
  });
}

/** KL(merged ‖ truth) on the grid of the truth's quartiles. Each cell has half an event more. */
export function gridDivergence(merged, truth, markers) {
  const cuts = markers.map((marker) =>
    [0.25, 0.5, 0.75].map((share) => quantile(columnOf(truth, marker), share)),
  );
  const [g, f] = [merged, truth].map((sample) => {
    const [columns, counts] = [
      markers.map((marker) => columnOf(sample, marker)),
      new Float64Array(4 ** markers.length).fill(0.5),
    ];
    for (let event = 0; event < sample.events; event++)
      counts[columns.reduce((cell, column, j) => 4 * cell + bisectRight(cuts[j], column[event]), 0)]++;
    const total = sum(counts);
    return counts.map((count) => count / total);
  });
  return sum(g, (share, cell) => share * Math.log(share / f[cell]));
}

/** The share of events that are brighter on both CD4 and CD8 than halfway between the truth's dim and bright ones. */
export function doubleShare(sample, truth) {
  const [a, b] = ['CD4', 'CD8'].map((marker) => {
    const cut = (quantile(columnOf(truth, marker), 0.25) + quantile(columnOf(truth, marker), 0.9)) / 2;
    return columnOf(sample, marker).map((value) => Number(value > cut));
  });
  return sum(a, (value, event) => value * b[event]) / sample.events;
}
