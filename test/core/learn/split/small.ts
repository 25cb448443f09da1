// Problems small enough to list every labelling.
import { range, sum } from 'd3-array';
import { gaussianSpace } from '../../../../core/learn/solvers/margin/feature-space.ts';
import { tableOf } from '../../../../core/learn/solvers/margin/table.ts';
import { solvePositiveDefinite } from '../../../../core/math/matrix.ts';
import { seededRandom } from '../../../../core/math/random.ts';
import { dot } from '../../../../core/math/vector.ts';
import { clouds } from '../../../support/clouds.ts';

export const allSigns = (count, least) =>
  range(2 ** count)
    .map((code) => Int8Array.from(range(count), (bit) => ((code >> bit) & 1 ? 1 : -1)))
    .filter((signs) => Math.abs(sum(signs)) <= count - 2 * least);

/** One of each labelling and its negative. */
export const distinctSigns = (count, least) => allSigns(count, least).filter(([first]) => first > 0);

/** With the kernel `exp(-d² / 8)`, in full and as features. */
function taskOn(points, least) {
  const count = points[0].length;
  const kernel = range(count).map((i) =>
    range(count).map((j) => Math.exp(-sum(points, (column) => (column[i] - column[j]) ** 2) / 8)),
  );
  const table = gaussianSpace(
    points,
    points.map(() => 8 ** -0.5),
    count,
    0,
  ).tableOf(points);
  return { points, table, kernel, groups: 2, least, random: seededRandom(1) };
}

export const randomTask = (count, least, seed = 1) =>
  taskOn(clouds([{ share: 1, centre: [], spread: 2 }], count, 3, seed).points, least);

/** Four points around each of (-2, 0) and (2, 0). */
export const twoFours = () =>
  taskOn(
    clouds(
      [-2, 2].map((x) => ({ share: 0.5, centre: [x], spread: 0.4 })),
      8,
      2,
    ).points,
    4,
  );
export const TWO_FOURS = Int8Array.of(1, 1, 1, 1, -1, -1, -1, -1);

export const linearTable = (count, features, seed) =>
  tableOf(clouds([{ share: 1, centre: [] }], count, features, seed).points);

/** `ridge * yᵀ(K + ridge I)⁻¹y`, by a fresh solve. */
export function ridgeLoss(kernel, ridge, signs) {
  const shifted = kernel.map((row, i) => row.map((value, j) => value + (i === j ? ridge : 0)));
  return (
    ridge *
    dot(
      signs,
      solvePositiveDefinite(
        shifted,
        Array.from(signs, (sign) => [sign]),
      ).flat(),
    )
  );
}
