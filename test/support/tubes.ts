// A simulated specimen of helper and killer cells, which scatter alike.
import { findChannel } from '../../core/cytometry/sample.ts';
import { clusters, sampleOf } from './samples.ts';

const LEVELS = {
  FSC: [500, 500],
  CD3: [700, 700],
  CD4: [750, 200],
  CD8: [200, 750],
  CD2: [700, 250],
  IgG1: [150, 150],
};
export const HELPERS = 600;

/** `stains` is by detector: a label, or a label with the marker that it stands for and a change to its values. */
export function tubeOf(name, seed, stains, options = {}) {
  const entries = Object.entries({ 'FSC-H': [null, 'FSC'], ...stains }).map(([detector, stain]) => [
    detector,
    ...(Array.isArray(stain) ? stain : [stain, stain]),
  ]);
  const centreOf = (kind) => entries.map(([, , marker]) => LEVELS[marker][kind]);
  const { points } = clusters(
    [
      { centre: centreOf(0), count: HELPERS },
      { centre: centreOf(1), count: 400 },
    ],
    seed,
    40,
  );
  return sampleOf(
    Object.fromEntries(
      entries.map(([detector, , , change = (value) => value], j) => [
        detector,
        points[j].map(change).map(Math.fround),
      ]),
    ),
    {
      name,
      channels: Object.fromEntries(entries.map(([detector, label]) => [detector, { label }])),
      ...options,
    },
  );
}

export const valuesIn = (sample, name) => [...sample.columns[findChannel(sample.channels, name)]];

export function doublePositives(sample, first = 'CD4', second = 'CD8') {
  const [a, b] = [valuesIn(sample, first), valuesIn(sample, second)];
  return a.filter((value, event) => value > 475 && b[event] > 475).length;
}
