// Collobert, Sinz, Weston and Bottou (2006): the transductive SVM, by the concave-convex procedure.
import { mean } from 'd3-array';
import * as z from 'zod';
import { inRounds } from '../../fit-notes.ts';
import type { RefineMethod } from '../../method.ts';
import { solveBox, type BoxOptions, type BoxSolution, type Term } from '../../solvers/margin/box-dual.ts';
import { addRow, emptyTable, rowOf, scoreAt, type Table } from '../../solvers/margin/table.ts';
import { refined, sharedParameters, unmarkedWeight } from './refiner.ts';
import { againstRest, BRISK, hingesOf, supervised, unknownCost, type Sides } from './sides.ts';

export interface TsvmOptions {
  /** C*, the cost of each unknown point. */
  cost: number;
  /** Where the ramp levels off, in (-1, 0]. */
  s: number;
  rounds: number;
  /** The mean score that the unknown points must have, given the supervised start. */
  balance?: (start: Float64Array) => number;
  effort?: BoxOptions;
}

/** The last row is the mean of the unknown ones (10). */
function withMeanRow({ table, unknown }: Sides): Table {
  const longer = emptyTable(table.count + 1, table.width);
  longer.values.set(table.values);
  for (const row of unknown) addRow(rowOf(longer, table.count), table, row, 1 / unknown.length);
  return longer;
}

/** Algorithm 2. It gives the supervised start, and then each round's solution. */
export function tsvmRounds(
  sides: Sides,
  { cost, s, rounds, balance, effort = BRISK }: TsvmOptions,
): BoxSolution[] {
  const path = [supervised(sides, effort)];
  if (sides.unknown.length === 0) return path;
  const table = balance ? withMeanRow(sides) : sides.table;
  const fixed = hingesOf(sides);
  if (balance) {
    const target = balance(path[0].w);
    fixed.push({ row: table.count - 1, sign: 1, target, low: -Infinity, high: Infinity, softness: 0 });
  }
  for (let before: Term[] = []; path.length <= rounds;) {
    const { w, alpha } = path.at(-1)!;
    const copies = sides.unknown.flatMap((row) => {
      const score = scoreAt(table, row, w);
      return [1, -1].map((sign): Term => {
        const beta = sign * score < s ? cost : 0;
        return { row, sign, target: 1, low: -beta, high: cost - beta, softness: 0 };
      });
    });
    if (copies.every(({ low }, copy) => low === before[copy]?.low)) break;
    path.push(solveBox(table, [...fixed, ...copies], { ...effort, start: alpha }));
    before = copies;
  }
  return path;
}

/** The mean of the start's calls. The marks' own mean, which the paper uses, would invent a frequency. */
export function balanceOfCalls({ table, unknown }: Sides): (start: Float64Array) => number {
  return (start) => mean(unknown, (row) => Math.sign(scoreAt(table, row, start)))!;
}

const parameters = sharedParameters.extend({
  unmarked: unmarkedWeight,
  s: z.number().gt(-1).max(0).default(-0.3).describe('Events with a score nearer 0 than this exert no force'),
  balance: z
    .enum(['none', 'calls'])
    .default('none')
    .describe('Whether the unknown events must keep the shares that the plain SVM gives them'),
  rounds: z.int().min(1).max(100).default(5).describe('The most rounds'),
});

export const tsvm: RefineMethod<z.infer<typeof parameters>> = {
  id: 'tsvm',
  job: 'refine',
  name: 'Transductive SVM by CCCP',
  parameters,
  fit: (examples, { unmarked, s, balance, rounds, ...shared }) =>
    refined(examples, shared, (problem) =>
      againstRest(problem, (sides) => {
        const cost = unknownCost(sides, unmarked);
        const options = { cost, s, rounds, ...(balance === 'calls' && { balance: balanceOfCalls(sides) }) };
        return inRounds(() => tsvmRounds(sides, options)).at(-1)!.w;
      }),
    ),
};
