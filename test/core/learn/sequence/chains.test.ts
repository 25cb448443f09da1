import { max, range, sum } from 'd3-array';
import { describe, expect, it } from 'vitest';
import { alternated, fitChain } from '../../../../core/learn/methods/quality/acdhmm.ts';
import { expectations } from '../../../../core/learn/methods/quality/baum-welch.ts';
import { chainObjective, relaxedChain, statesIn } from '../../../../core/learn/methods/quality/cdhmm.ts';
import { boundedExample, chainScores, gapBetween } from '../../../../core/learn/methods/quality/chain.ts';
import { solveCuts } from '../../../../core/learn/methods/quality/cutting-planes.ts';
import {
  bestOtherPath,
  bestPath,
  scoreOfPath,
  worstPath,
} from '../../../../core/learn/methods/quality/viterbi.ts';
import { hinge, solveBox } from '../../../../core/learn/solvers/margin/box-dual.ts';
import { tableOf } from '../../../../core/learn/solvers/margin/table.ts';
import { matrixOf, spectrumOf } from '../../../../core/learn/solvers/sdp/cone.ts';
import { dot } from '../../../../core/math/vector.ts';
import { classExamples, normalColumns, normalOf } from '../../../support/sequences.ts';

const allPaths = (length) =>
  range(2 ** length).map((bits) => Uint8Array.from(range(length), (bin) => (bits >> bin) & 1));
const distance = (a, b) => sum(a, (state, bin) => state ^ b[bin]);

/** Simulated sequences whose first feature leans towards the state. */
function labelledChains(seed, count, length, lean) {
  const normal = normalOf(seed);
  const paths = range(count).map(() => Uint8Array.from(range(length), () => Number(normal() > 0)));
  const sequences = paths.map((path) =>
    tableOf([Float64Array.from(path, (state) => lean * state + normal())], 1),
  );
  return { paths, sequences };
}

describe('against a list of all paths', () => {
  it.each([1, 2, 6])('Viterbi finds the best, the second and the worst of length %i', (length) => {
    for (const seed of range(20)) {
      const [[states], [moves]] = [2 * length, 4].map((size) =>
        normalColumns(size, 1, normalOf(seed + size)),
      );
      const scores = { states, moves };
      const ranked = allPaths(length).sort((a, b) => scoreOfPath(scores, b) - scoreOfPath(scores, a));
      expect([
        bestPath(scores),
        bestOtherPath(scores, ranked[0]),
        bestOtherPath(scores, ranked[1]),
        worstPath(scores),
      ]).toEqual([ranked[0], ranked[1], ranked[0], ranked.at(-1)]);
    }
  });

  it('the forward-backward pass gives the chances of the states and the counts of the moves', () => {
    const [states] = normalColumns(10, 1, normalOf(1));
    const moves = Float64Array.of(0.8, 0.2, 0.4, 0.6);
    const paths = allPaths(5);
    const weights = paths.map((path) => Math.exp(scoreOfPath({ states, moves: moves.map(Math.log) }, path)));
    const meanOf = (statistic) => sum(paths, (path, k) => weights[k] * statistic(path)) / sum(weights);
    const { chances, counts } = expectations(states, moves, Uint8Array.of(1, 0, 0, 0, 0));
    chances.forEach((chance, bin) =>
      expect(chance).toBeCloseTo(
        meanOf((path) => path[bin]),
        12,
      ),
    );
    counts.forEach((count, move) =>
      expect(count).toBeCloseTo(
        meanOf((path) => sum(range(4), (bin) => 2 * path[bin] + path[bin + 1] === move)),
        12,
      ),
    );
  });

  it('the dual of the max-margin chain equals its loss', () => {
    const { paths, sequences } = labelledChains(1, 4, 6, 2);
    const { w, primal, dual } = fitChain(sequences, paths, 1);
    const slack = sum(paths, (truth, k) => {
      const scores = chainScores(sequences[k], w);
      return (
        max(allPaths(6), (path) => distance(path, truth) + scoreOfPath(scores, path)) -
        scoreOfPath(scores, truth)
      );
    });
    expect(primal).toBeCloseTo(dot(w, w) / 2 + slack, 9);
    expect(dual).toBeLessThanOrEqual(primal);
    expect(dual).toBeGreaterThan(primal - 0.04);
  });

  it('the relative margin machine meets all three families of constraints', () => {
    const { paths, sequences } = labelledChains(2, 6, 4, 4);
    const examples = paths.map((path, k) => boundedExample(sequences[k], path));
    const solved = (bound) => {
      const solution = solveCuts(examples, 8, { cost: 5, bound, tolerance: 1e-4, searches: 5000 });
      const gaps = paths.map((truth, k) =>
        allPaths(4)
          .filter((path) => distance(path, truth) > 0)
          .map((path) => dot(solution.w, gapBetween(sequences[k], truth, path))),
      );
      return { ...solution, gaps, reach: max(gaps.flat(), Math.abs) };
    };
    expect(solved(Infinity).reach).toBeGreaterThan(6);
    const { w, gaps, reach, dual } = solved(4);
    expect(reach).toBeCloseTo(4, 3);
    expect(dot(w, w) / 2 + 5 * sum(gaps, (own) => Math.max(0, 1 - Math.min(...own)))).toBeCloseTo(dual, 2);
  });
});

it('without a bound, two classes give the SVM that Crammer and Singer reduce to', () => {
  const table = tableOf(normalColumns(40, 3, normalOf(3)), 1);
  const labels = range(40).map((row) => Number(table.values[4 * row] + 0.5 * Math.sin(row) > 0));
  const { w } = solveCuts(classExamples(table, labels, 2), 8, { cost: 0.5, tolerance: 1e-6, searches: 5000 });
  const hinges = labels.map((label, row) => hinge(row, 2 * label - 1, 1));
  solveBox(table, hinges, { tolerance: 1e-8, sweeps: 1e4 }).w.forEach((weight, k) =>
    expect(w[4 + k] - w[k]).toBeCloseTo(weight, 4),
  );
});

it('alternation never raises the loss, and never ends in one state', () => {
  const changed = range(8).filter((seed) => {
    const { paths, sequences } = labelledChains(seed, 3, 8, 1);
    const found = alternated(sequences, paths, { beta: 1, rounds: 5 });
    expect(fitChain(sequences, found, 1).primal).toBeLessThanOrEqual(fitChain(sequences, paths, 1).primal);
    expect(new Set(found.flatMap((path) => [...path])).size).toBe(2);
    return found !== paths;
  });
  expect(changed.length).toBeGreaterThan(3);
});

describe('the convex relaxation', () => {
  const outputs = [0, 0, 1, 0, 0, 1, 1, 1, 1, 1];
  const follows = outputs.map((_, k) => k % 5 > 0);
  const kernel = matrixOf(10, (j, k) => Number(outputs[j] === outputs[k]));
  const valueOf = (path) =>
    chainObjective(kernel, follows)(matrixOf(10, (j, k) => (path[j] === path[k] ? 1 : -1))).value;
  const { matrix, value } = relaxedChain(kernel, follows, 0.5, 300);

  it('counts alike states and alike moves, at whole labels', () => {
    const path = [0, 1, 1, 0, 0, 1, 1, 0, 1, 1];
    const pairs = range(100).map((at) => [Math.floor(at / 10), at % 10]);
    const sign = (isAlike) => (isAlike ? 1 : -1);
    const states = sum(pairs, ([j, k]) => kernel[10 * j + k] * sign(path[j] === path[k]));
    const moves = sum(
      pairs,
      ([j, k]) => follows[j] * follows[k] * sign(path[j] === path[k] && path[j - 1] === path[k - 1]),
    );
    expect(valueOf(path)).toBe(-states - moves);
  });

  it('meets its constraints', () => {
    expect(spectrumOf(matrix).at(-1).value).toBeGreaterThan(-1e-9);
    for (const row of range(10)) {
      expect(matrix[11 * row]).toBeCloseTo(1, 2);
      expect(Math.abs(sum(matrix.subarray(10 * row, 10 * row + 10)))).toBeLessThan(0.01);
    }
  });

  it('is no worse than the best balanced labels, and falls as the balance loosens', () => {
    const best = Math.min(
      ...allPaths(10)
        .filter((path) => sum(path) === 5)
        .map(valueOf),
    );
    expect(value).toBeLessThan(best + 0.005 * Math.abs(best));
    expect(relaxedChain(kernel, follows, 0.3, 300).value).toBeLessThan(value);
  });

  it('overrules an output that its neighbours contradict', () => {
    expect(['0000011111', '1111100000']).toContain(statesIn(matrix).join(''));
  });
});
