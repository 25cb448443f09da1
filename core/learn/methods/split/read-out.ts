import { range, sum } from 'd3-array';
import { project } from '../../../kernels/columns.ts';
import { principalAxes } from '../../../math/matrix.ts';
import { dot } from '../../../math/vector.ts';
import type { Mixture } from './label-kernels.ts';
import { balancedSigns } from './task.ts';

/**
 * The top eigenvector of M, cut within the balance limit. M is centred first: with uneven groups its top eigenvector
 * would say only that most points agree.
 */
export function readOut({ members, shares }: Pick<Mixture, 'members' | 'shares'>, least: number): Int8Array {
  const columns = members.map((signs, member) => {
    const mean = sum(signs) / signs.length;
    return Float64Array.from(signs, (sign) => Math.sqrt(shares[member]) * (sign - mean));
  });
  const [{ vector }] = principalAxes(
    columns.map((a) => range(columns.length).map((b) => dot(a, columns[b]))),
  );
  return balancedSigns(project(columns, vector, 0), least);
}
