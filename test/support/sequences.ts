// The simulated problems on which the sequence methods' papers are checked.
import { range, sum } from 'd3-array';
import { randomNormal } from 'd3-random';
import { alternated } from '../../core/learn/methods/quality/acdhmm.ts';
import { fittedStates } from '../../core/learn/methods/quality/baum-welch.ts';
import { relaxedChain, statesIn } from '../../core/learn/methods/quality/cdhmm.ts';
import { scoresIn, tableOf } from '../../core/learn/solvers/margin/table.ts';
import { matrixOf } from '../../core/learn/solvers/sdp/cone.ts';
import { seededRandom } from '../../core/math/random.ts';

export const normalOf = (seed) => randomNormal.source(seededRandom(seed))();
export const normalColumns = (count, width, normal) =>
  range(width).map(() => new Float64Array(count).map(() => normal()));

/** `U b + N(0, 0.1²)` with standard normal U and b, and every fifth entry raised by 8. */
export function plantedSpikes(seed, count = 120, width = 5) {
  const normal = normalOf(seed);
  const basis = tableOf(normalColumns(count, width, normal));
  const spikes = range(0, count, 5);
  const smooth = scoresIn(basis, normalColumns(width, 1, normal)[0]);
  return {
    basis,
    spikes,
    x: smooth.map((value, bin) => value + 0.1 * normal() + (spikes.includes(bin) ? 8 : 0)),
  };
}

/** Xu's 10 sequences of 8: the state switches with chance p, and the output differs from it with chance p. */
export function noisyChains(p, seed) {
  const random = seededRandom(seed);
  const states = range(10).map(() => {
    let state = Number(random() < 0.5);
    return range(8).map(() => (state ^= Number(random() < p)));
  });
  return { states, outputs: states.map((own) => own.map((state) => state ^ Number(random() < p))) };
}

/** After the better renaming of the states. */
export function chainError({ states }, paths) {
  const truth = states.flat();
  const wrong =
    sum(
      paths.flatMap((path) => [...path]),
      (state, k) => state ^ truth[k],
    ) / truth.length;
  return Math.min(wrong, 1 - wrong);
}

/** From random chances, as an ordinary fit starts. */
export function statesByEm({ outputs }, seed) {
  const [seen, random] = [outputs.flat(), seededRandom(seed, 1)];
  const emission = (chances) => {
    const ones = [chances.map((chance) => 1 - chance), chances].map(
      (weights) => (sum(weights, (weight, k) => weight * seen[k]) + 0.01) / (sum(weights) + 0.02),
    );
    return Float64Array.from(seen.flatMap((output) => ones.map((one) => Math.log(output ? one : 1 - one))));
  };
  return fittedStates(
    emission,
    Float64Array.from(seen, random),
    outputs.map(({ length }) => length),
    50,
  );
}

export function statesByAlternation({ outputs }, start) {
  const sequences = outputs.map((own) =>
    tableOf([0, 1].map((value) => Float64Array.from(own, (output) => Number(output === value)))),
  );
  return alternated(sequences, start, { beta: 1, rounds: 10 });
}

export function statesByRelaxation({ outputs }, steps) {
  const seen = outputs.flat();
  const kernel = matrixOf(seen.length, (j, k) => Number(seen[j] === seen[k]));
  const follows = outputs.flatMap((own) => own.map((_, k) => k > 0));
  return [statesIn(relaxedChain(kernel, follows, 0.4, steps).matrix)];
}

/** The classes of a table's rows as structured outputs. Each class has a block of the weights. */
export function classExamples(table, labels, classes) {
  const { width, values } = table;
  const scoreOf = (row, label, w) => {
    let score = 0;
    for (let k = 0; k < width; k++) score += values[row * width + k] * w[label * width + k];
    return score;
  };
  return Array.from(labels, (own, row) => {
    const gapTo = (w, sign) => {
      const scores = range(classes).map((label) =>
        label === own ? -Infinity : sign * scoreOf(row, label, w),
      );
      const [gap, other] = [new Float64Array(classes * width), scores.indexOf(Math.max(...scores))];
      for (let k = 0; k < width; k++)
        gap[other * width + k] = -(gap[own * width + k] = values[row * width + k]);
      return gap;
    };
    return { rival: (w) => ({ gap: gapTo(w, 1), margin: 1 }), widestGap: (w) => gapTo(w, -1) };
  });
}
