import { max, min, range, sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { Assignment, hatOf } from '../../../../core/learn/methods/split/assignment.ts';
import { evolve, evolved, individualOf } from '../../../../core/learn/methods/split/evolutionary.ts';
import { ridgeRows } from '../../../../core/learn/methods/split/ridge.ts';
import { shake, shaken } from '../../../../core/learn/methods/split/rls.ts';
import { gaussianSpace } from '../../../../core/learn/solvers/margin/feature-space.ts';
import { distinctSigns, randomTask, ridgeLoss } from './small.ts';

const [COUNT, RIDGE] = [12, 0.5];
const task = randomTask(COUNT, 4);
const rows = ridgeRows(task.table, RIDGE);
const alternating = () => Int8Array.from(range(COUNT), (point) => (point % 2 ? 1 : -1));
const fitnessOf = (signs) => ridgeLoss(task.kernel, RIDGE, signs) / COUNT;

describe('the evolutionary search', () => {
  test('has the exact fitness at full rank, for either sign, and no lower at less', () => {
    const low = ridgeRows(
      gaussianSpace(task.points, range(3).fill(8 ** -0.5), 5, 0).tableOf(task.points),
      RIDGE,
    );
    for (const signs of distinctSigns(COUNT, 1).filter((_, place) => place % 100 === 0)) {
      expect(individualOf(rows, signs).fitness).toBeCloseTo(fitnessOf(signs), 9);
      expect(
        individualOf(
          rows,
          signs.map((sign) => -sign),
        ).fitness,
      ).toBeCloseTo(fitnessOf(signs), 9);
      expect(individualOf(low, signs).fitness).toBeGreaterThan(fitnessOf(signs));
    }
  });

  test('keeps the balance, never gets worse, and its cache lasts 100,000 generations', () => {
    const individual = individualOf(rows, alternating());
    for (const generations of [...range(1, 30), 1e5]) {
      const before = individual.fitness;
      evolve(rows, individual, 5, generations, task.random);
      expect(individual.fitness).toBeLessThan(before + 1e-12);
      expect(Math.abs(sum(individual.signs))).toBeLessThanOrEqual(2);
    }
    expect(individual.fitness).toBeCloseTo(fitnessOf(individual.signs), 9);
  });

  test.each([1, 2, 3])('reaches the best balanced labelling of problem %i', (seed) => {
    const own = randomTask(COUNT, 4, seed);
    const ownRows = ridgeRows(own.table, RIDGE);
    const [best] = evolved(own, { ridge: RIDGE, generations: 10, restarts: 40 });
    expect(best.fitness).toBeCloseTo(
      min(distinctSigns(COUNT, 4), (signs) => individualOf(ownRows, signs).fitness),
      9,
    );
  });
});

describe('clustering by least squares', () => {
  const hat = hatOf(rows);
  const dealt = (clusters) =>
    new Assignment(
      hat,
      Uint8Array.from(range(COUNT), (point) => point % clusters),
      clusters,
    );
  const freshLoss = ({ labels, sizes }) =>
    sum(
      sizes.keys(),
      (cluster) => COUNT * fitnessOf(Array.from(labels, (label) => (label === cluster ? 1 : -1))),
    );

  test('prices a move as a fresh solve does, and its fits sum to (2 - k) R 1', () => {
    const assignment = dealt(3);
    for (const point of range(COUNT)) {
      const cluster = (assignment.labels[point] + 1 + (point % 2)) % 3;
      const expected = freshLoss(assignment) + assignment.price(point, cluster);
      assignment.move(point, cluster);
      expect(freshLoss(assignment)).toBeCloseTo(expected, 8);
      expect(assignment.loss).toBeCloseTo(expected, 8);
      expect(sum(assignment.fits, (fit) => fit[point])).toBeCloseTo(-sum(hat[point]), 10);
    }
  });

  test('has, for two clusters, twice n times the evolutionary fitness', () => {
    expect(dealt(2).loss).toBeCloseTo(2 * COUNT * individualOf(rows, alternating()).fitness, 9);
  });

  test('descends at every move, to where no move helps', () => {
    const assignment = dealt(3);
    for (let before = assignment.loss; assignment.improve(0); before = assignment.loss)
      expect(assignment.loss).toBeLessThan(before);
    const prices = range(COUNT).flatMap((point) =>
      [1, 2].map((step) => assignment.price(point, (assignment.labels[point] + step) % 3)),
    );
    expect(min(prices)).toBeGreaterThan(-1e-9);
    expect(max(assignment.sizes)).toBeGreaterThan(4);
  });

  test('shakes to the sizes that it is given', () => {
    const assignment = dealt(2);
    shake(assignment, [9, 3]);
    expect(assignment.sizes).toEqual([9, 3]);
  });

  test('reaches the best even labelling, and nothing below it', () => {
    const [best] = shaken({ ...task, least: 6 }, { ridge: RIDGE, restarts: 10 });
    const lowest = min(distinctSigns(COUNT, 6), (signs) => individualOf(rows, signs).fitness);
    expect(best.loss).toBeCloseTo(2 * COUNT * lowest, 9);
  });
});
