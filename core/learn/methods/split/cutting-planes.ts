// Grows a working set of labellings, each the most violated that a search by sorting can find.
import { greatest, max, range, sort, sum } from 'd3-array';
import { project } from '../../../kernels/columns.ts';
import { principalAxes } from '../../../math/matrix.ts';
import { dot } from '../../../math/vector.ts';
import type { Term } from '../../solvers/margin/box-dual.ts';
import { combined, scoresIn, type Table } from '../../solvers/margin/table.ts';
import { mixed, type Mixture } from './label-kernels.ts';
import { balancedSigns, type Labelling, labellingOf, type Task } from './task.ts';

const EFFORT = { rounds: 3, tolerance: 0.03 };
const VIOLATION = 1e-3;
const STARTS = 4;
const ALTERNATIONS = 6;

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

interface Generated {
  signs: Int8Array;
  w: Float64Array;
  /** `|Σ α y φ|²`. */
  score: number;
}

function scored(table: Table, weights: Float64Array, signs: Int8Array): Generated {
  const factors = new Float64Array(weights.length);
  for (let point = 0; point < factors.length; point++) factors[point] = weights[point] * signs[point];
  const w = combined(table, factors);
  return { signs, w, score: dot(w, w) };
}

/** The paper's sorting rule on each coordinate, then on the best ones' own directions for as long as that gains. */
export function mostViolated(table: Table, weights: Float64Array, least: number): Generated {
  const { values, count, width } = table;
  function sorted(scores: Float64Array): Generated {
    for (let point = 0; point < count; point++) scores[point] *= weights[point];
    return scored(table, weights, balancedSigns(scores, least));
  }
  function climbed(from: Generated, left: number): Generated {
    const next = left > 0 ? sorted(scoresIn(table, from.w)) : from;
    return next.score > from.score ? climbed(next, left - 1) : from;
  }
  const starts = range(width).map((k) => {
    const column = new Float64Array(count);
    for (let point = 0; point < count; point++) column[point] = values[point * width + k];
    return sorted(column);
  });
  return greatest(
    sort(starts, ({ score }) => -score)
      .slice(0, STARTS)
      .map((start) => climbed(start, ALTERNATIONS)),
    ({ score }) => score,
  )!;
}

/** Each point's net dual variable. */
export function weightsOf(terms: readonly Term[], alpha: Float64Array, count: number): Float64Array {
  const weights = new Float64Array(count);
  terms.forEach(({ row, sign }, term) => (weights[row] += sign * alpha[term]));
  return weights;
}

/** A labelling that is already there, or its negative, is not violated, so none comes twice. */
export function cuttingPlanes({ table, least }: Task, terms: readonly Term[], most: number): Mixture {
  const first = mostViolated(table, new Float64Array(table.count).fill(1), least).signs;
  let mixture = mixed(table, terms, { members: [first], shares: [1] }, { ...EFFORT, rounds: 1 });
  while (mixture.members.length < most) {
    const { members, shares, alpha } = mixture;
    const weights = weightsOf(terms, alpha, table.count);
    const { signs, score } = mostViolated(table, weights, least);
    if (score <= (1 + VIOLATION) * max(members, (member) => scored(table, weights, member).score)!) break;
    const share = 1 / (members.length + 1);
    const grown = {
      members: [...members, signs],
      shares: [...shares.map((old) => old * (1 - share)), share],
    };
    mixture = mixed(table, terms, { ...grown, alpha }, EFFORT);
  }
  return mixture;
}

/** The members follow the read-out, which blurs them where they disagree. */
export function labellingsOf(mixture: Mixture, least: number): Labelling[] {
  return [readOut(mixture, least), ...mixture.members].map(labellingOf);
}
