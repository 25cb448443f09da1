// A large population that the reference lacks, such as blasts, would draw the reference's clouds towards itself.
import { sum } from 'd3-array';
import { BACKGROUND, type Cells, type Component, densityAt, expectation } from './mixture.ts';

const ROUNDS = 8;
/** Smaller shares of a plot are too light to draw anything, or to be missed. */
const LEAST_NEWCOMER = 0.1;
const LEAST_RESIDENT = 0.02;
/** A cloud that keeps less than this of its density may itself be the newcomer, in a new place. */
const KEPT = 0.5;
/** At the newcomer's centre, the reference's density is under this share of the newcomer's. */
const APART = 0.05;

const densityOf = (mixture: readonly Component[], place: number[]): number =>
  BACKGROUND + sum(mixture, (component) => densityAt(component, place));

const weighted = (cells: Cells, shareAt: (place: number[]) => number): Cells => ({
  ...cells,
  count: cells.count.map((count, cell) => count * shareAt([cells.x[cell], cells.y[cell]])),
});

/** Null unless all the reference's clouds are still in place, and one more has come. `rest` lacks its points. */
export function newcomerAmong(
  mixture: readonly Component[],
  cells: Cells,
): { share: number; rest: Cells } | null {
  const strays = weighted(cells, (place) => BACKGROUND / densityOf(mixture, place));
  const strayShare = sum(strays.count) / sum(cells.count);
  if (!(strayShare > LEAST_NEWCOMER / 2)) return null;
  const [start] = expectation(strays, [{ weight: 1, mean: [0.5, 0.5], covariance: [1, 1, 0] }]).taken;
  let newcomer = { ...start, weight: strayShare };
  let residents = mixture;
  for (let round = 0; round < ROUNDS; round++) {
    const [own, ...others] = expectation(cells, [newcomer, ...residents]).taken;
    [newcomer, residents] = [
      own,
      mixture.map((component, k) => ({ ...component, weight: others[k].weight })),
    ];
  }
  const share = newcomer.weight;
  const haveStayed = mixture.every(
    ({ weight, mean }) =>
      weight < LEAST_RESIDENT || densityOf(residents, mean) >= KEPT * (1 - share) * densityOf(mixture, mean),
  );
  const isApart = densityOf(mixture, newcomer.mean) < APART * densityAt(newcomer, newcomer.mean);
  if (share < LEAST_NEWCOMER || !haveStayed || !isApart) return null;
  const all = [newcomer, ...residents];
  return { share, rest: weighted(cells, (place) => densityOf(residents, place) / densityOf(all, place)) };
}
