import { dot } from '../../../math/vector.ts';

/** Pairwise probabilities stay this far from 0 and 1, so that every Q_tt is positive. */
const CLEARANCE = 1e-7;
const MAX_SWEEPS = 10_000;

/**
 * The class probabilities that agree best with pairwise ones (Eq. 46, Algorithm 3). `r[i][j]` is the probability
 * of i given i or j, and is read for i < j only.
 */
export function couple(r: readonly (readonly number[])[], tolerance = 0.005 / r.length): number[] {
  const beats = (i: number, j: number): number =>
    i < j ? Math.min(1 - CLEARANCE, Math.max(CLEARANCE, r[i][j])) : 1 - beats(j, i);
  // Two classes need no search, whose tolerance would blur a small probability.
  if (r.length === 2) return [beats(0, 1), beats(1, 0)];
  const Q = r.map((_, i) =>
    r.map((__, j) =>
      i === j
        ? r.reduce((sum, ___, s) => (s === i ? sum : sum + beats(s, i) ** 2), 0)
        : -beats(j, i) * beats(i, j),
    ),
  );
  const p = r.map(() => 1 / r.length);
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    const Qp = Q.map((row) => dot(row, p));
    const level = dot(p, Qp);
    if (Qp.every((value) => Math.abs(value - level) < tolerance)) return p;
    for (let t = 0; t < p.length; t++) {
      const change = (dot(p, Qp) - Qp[t]) / Q[t][t];
      p[t] += change;
      for (let s = 0; s < p.length; s++) {
        p[s] /= 1 + change;
        Qp[s] = (Qp[s] + change * Q[t][s]) / (1 + change);
      }
    }
  }
  throw new RangeError('the pairwise probabilities could not be coupled');
}
