// Paths through a chain of two states.

/** A path scores the sum of `states[2 * bin + state]` and of `moves[2 * previous + state]`. */
export interface ChainScores {
  states: Float64Array;
  moves: Float64Array;
}

export function scoreOfPath({ states, moves }: ChainScores, path: Uint8Array): number {
  let score = 0;
  for (let bin = 0; bin < path.length; bin++)
    score += states[2 * bin + path[bin]] + (bin > 0 ? moves[2 * path[bin - 1] + path[bin]] : 0);
  return score;
}

export function bestPath({ states, moves }: ChainScores): Uint8Array {
  const length = states.length / 2;
  const cameFrom = new Uint8Array(states.length);
  let [first, second] = states;
  for (let at = 2; at < states.length; at += 2) {
    cameFrom[at] = Number(second + moves[2] > first + moves[0]);
    cameFrom[at + 1] = Number(second + moves[3] > first + moves[1]);
    const next = states[at] + Math.max(first + moves[0], second + moves[2]);
    second = states[at + 1] + Math.max(first + moves[1], second + moves[3]);
    first = next;
  }
  const path = new Uint8Array(length);
  path[length - 1] = Number(second > first);
  for (let bin = length - 1; bin > 0; bin--) path[bin - 1] = cameFrom[2 * bin + path[bin]];
  return path;
}

export function worstPath({ states, moves }: ChainScores): Uint8Array {
  return bestPath({ states: states.map((score) => -score), moves: moves.map((score) => -score) });
}

/** The best path other than `barred`. Its time is quadratic in the length, which suits short pieces. */
export function bestOtherPath(scores: ChainScores, barred: Uint8Array): Uint8Array {
  let best = bestPath(scores);
  if (best.some((state, bin) => state !== barred[bin])) return best;
  let highest = -Infinity;
  barred.forEach((state, bin) => {
    const path = bestPath({ ...scores, states: scores.states.with(2 * bin + state, -Infinity) });
    const score = scoreOfPath(scores, path);
    if (score > highest) [best, highest] = [path, score];
  });
  return best;
}
