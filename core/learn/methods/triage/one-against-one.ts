// Several classes from a scorer for each pair of them.
import { cross, greatest, range } from 'd3-array';
import type { Rows } from '../../../math/matrix.ts';
import type { Sorter, TriageSet } from '../../method.ts';
import { couple } from '../../solvers/svm/coupling.ts';
import { at, calibrated, type Tuned } from './tuning.ts';

const COUPLING_TOLERANCE = 1e-8;

/** `tune` gets the features of two classes, labelled 0 and 1. The class with the most votes wins, then the likeliest. */
export function oneAgainstOne(
  { rows, labels, classes, featuresFrom }: TriageSet,
  tune: (rows: Rows, labels: number[]) => Tuned,
): Sorter {
  const featuresOf = featuresFrom(rows);
  const features = rows.map(featuresOf);
  const all = range(classes);
  const contests = cross(all, all)
    .filter(([severe, mild]) => severe < mild)
    .map(([severe, mild]) => {
      const places = range(rows.length).filter((row) => labels[row] === severe || labels[row] === mild);
      const sides = places.map((row) => Number(labels[row] === mild));
      const { score, heldOut } = tune(at(features, places), sides);
      return { severe, mild, score, chanceAt: calibrated(heldOut, sides, 0) };
    });
  return {
    bounds: [],
    sort: (asked) =>
      asked.map(featuresOf).map((row) => {
        const beats = all.map(() => all.map(() => 0));
        const votes = all.map(() => 0);
        for (const { severe, mild, score, chanceAt } of contests) {
          beats[severe][mild] = chanceAt(score([row])[0]);
          votes[beats[severe][mild] >= 0.5 ? severe : mild]++;
        }
        const chances = couple(beats, COUPLING_TOLERANCE);
        return { label: greatest(all, (label) => votes[label] + chances[label] / 2)!, chances };
      }),
  };
}
