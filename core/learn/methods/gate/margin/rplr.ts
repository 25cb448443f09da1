// Robust penalised logistic regression (Park, chapter 2): the logistic loss, capped.
import * as z from 'zod';
import { dot, plus, times } from '../../../../math/vector.ts';
import { combined, scoresIn } from '../../../solvers/margin/table.ts';
import { type Curved, truncatedNewton } from '../../../solvers/minimise.ts';
import { marginMethod, type MarginMethod, sharedParameters } from './margin-method.ts';
import { marginsOf, type Pair } from './pair.ts';
import { trimmed } from './trimming.ts';

const NEWTON_STEPS = 30;

function logisticLoss(margin: number): number {
  return Math.max(0, -margin) + Math.log1p(Math.exp(-Math.abs(margin)));
}

export function solveLogistic(
  pair: Pair,
  lambda: number,
  start: Float64Array = new Float64Array(pair.table.width),
): Float64Array {
  const { table, signs, weights, effort } = pair;
  const objective = (w: number[]): Curved => {
    const margins = marginsOf(pair, Float64Array.from(w));
    const slopes = new Float64Array(table.count);
    const bends = new Float64Array(table.count);
    let value = (lambda * dot(w, w)) / 2;
    for (let row = 0; row < table.count; row++) {
      const miss = 1 / (1 + Math.exp(margins[row]));
      value += weights[row] * logisticLoss(margins[row]);
      slopes[row] = -weights[row] * signs[row] * miss;
      bends[row] = weights[row] * miss * (1 - miss);
    }
    return {
      value,
      gradient: plus(times(w, lambda), [...combined(table, slopes)]),
      curve(direction) {
        const moves = scoresIn(table, Float64Array.from(direction));
        for (let row = 0; row < moves.length; row++) moves[row] *= bends[row];
        return plus(times(direction, lambda), [...combined(table, moves)]);
      },
    };
  };
  const tolerance = (effort.tolerance ?? 0) ** 2;
  return Float64Array.from(truncatedNewton(objective, [...start], { steps: NEWTON_STEPS, tolerance }));
}

export function solveRplr(
  pair: Pair,
  { lambda, cap }: { lambda: number; cap: number },
  rounds?: number,
): Float64Array {
  let w = solveLogistic(pair, lambda);
  return trimmed(
    pair,
    (kept) => (w = solveLogistic(kept, lambda, w)),
    (margins) => margins.map((margin) => Number(logisticLoss(margin) <= cap)),
    w,
    rounds,
  );
}

export const rplr: MarginMethod = marginMethod({
  id: 'rplr',
  name: 'Robust penalised logistic regression',
  parameters: z.object({
    lambda: z.number().min(1e-3).max(100).default(0.1).describe('The penalty on a steep or winding boundary'),
    cap: z
      .number()
      .min(Math.LN2)
      .max(1e3)
      .default(2 * Math.LN2)
      .describe(
        'The most that one event can cost. The default ignores a label with odds of 3 to 1 against it',
      ),
    ...sharedParameters.shape,
  }),
  // The cap could write off a light class whole.
  solverOf: (given) => ({
    solve: (pair) => solveRplr(pair, given),
    weighs: 'equally',
    contested: Math.log(3),
  }),
});
