// The structured relative margin machine (Shivaswamy, Eq. 4.4), which learns from runs whose bins were marked.
import { range } from 'd3-array';
import * as z from 'zod';
import { InputError } from '../../../errors.ts';
import type { MarkedRun, QualityMethod, Run } from '../../method.ts';
import { partOf, tableOf, type Table } from '../../solvers/margin/table.ts';
import { boundedExample, chainScores, weightsFor } from './chain.ts';
import { solveCuts, type Example } from './cutting-planes.ts';
import { meanIn, unrestOf } from './series.ts';
import { bestPath } from './viterbi.ts';

/** An example has one slack and one bound, so a run is learned in short pieces. */
const PIECE_BINS = 8;
const NEIGHBOURS = 2;

/** They name no channel, so marks carry over to other channels and panels. */
function featuresOf({ rate, signals }: Run): Table {
  const { length } = (rate ?? signals[0]).values;
  const [worst, worstNearby, typical] = range(3).map(() => new Float64Array(length));
  for (const { values } of signals) {
    for (let bin = 0; bin < length; bin++) {
      const nearby = meanIn(values, Math.max(0, bin - NEIGHBOURS), Math.min(length, bin + NEIGHBOURS + 1));
      worst[bin] = Math.max(worst[bin], unrestOf(values[bin]));
      worstNearby[bin] = Math.max(worstNearby[bin], unrestOf(nearby));
      typical[bin] += unrestOf(values[bin]) / signals.length;
    }
  }
  return tableOf([rate?.values.map(unrestOf) ?? new Float64Array(length), worst, worstNearby, typical], 1);
}

function piecesOf(run: MarkedRun): Example[] {
  const features = featuresOf(run);
  return range(0, features.count, PIECE_BINS).map((from) => {
    const to = Math.min(features.count, from + PIECE_BINS);
    return boundedExample(partOf(features, range(from, to)), run.flags.subarray(from, to));
  });
}

export const structRmm: QualityMethod<{ C: number; B: number }> = {
  id: 'struct-rmm',
  job: 'quality',
  name: 'Structured relative margin machine',
  needsMarks: true,
  parameters: z.object({
    C: z.number().min(1e-3).max(1e5).default(100).describe('The cost of the mean slack'),
    B: z
      .number()
      .min(1)
      .max(1e6)
      .default(30)
      .describe('The bound on the gap between the scores of two labellings'),
  }),
  fit(marked, { C, B }) {
    if (![0, 1].every((state) => marked.some(({ flags }) => flags.includes(state)))) {
      throw new InputError(
        'struct-rmm learns from marked stretches. Mark one of at least a few hundred events in a sample that also has a steady part, or choose another method.',
      );
    }
    const examples = marked.flatMap(piecesOf);
    const { w } = solveCuts(examples, weightsFor(featuresOf(marked[0])), {
      cost: C / examples.length,
      bound: B,
    });
    return (run) => bestPath(chainScores(featuresOf(run), w));
  },
};
