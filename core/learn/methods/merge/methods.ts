import * as z from 'zod';
import type { Method } from '../../method.ts';
import { matcherOf, type Matcher, type MatchOptions } from './matcher.ts';
import type { Guess } from './start.ts';
import type { Tube } from './tubes.ts';

/** Finds each point's donors in the other tubes. */
export interface MergeMethod<Parameters = Record<string, unknown>> extends Method<'merge', Parameters> {
  /** It matches within clusters, which `guesses` start. */
  usesClusters: boolean;
  fit(
    tubes: readonly Tube[],
    guesses: readonly Guess[] | null,
    parameters: Parameters,
    seed: number,
  ): Matcher;
}

export const clusterNn: MergeMethod<MatchOptions> = {
  id: 'cluster-nn',
  job: 'merge',
  name: 'Cluster-NN',
  parameters: z.object({
    model: z
      .enum(['joint', 'pairwise'])
      .default('joint')
      .describe('One mixture for all tubes, or one for each pair'),
    latent: z.int().min(1).max(20).default(2).describe("The dimension of each component's latent space"),
    anchor: z.number().min(0).max(100).default(0.3).describe('How much the table counts against the events'),
    assign: z
      .enum(['drawn', 'likeliest'])
      .default('drawn')
      .describe("Whether an event's cluster is drawn from its posterior"),
  }),
  usesClusters: true,
  fit: matcherOf,
};

export const plainNn: MergeMethod = {
  id: 'nn',
  job: 'merge',
  name: 'Nearest neighbour',
  parameters: z.object({}),
  usesClusters: false,
  fit: (tubes, _, __, seed) =>
    matcherOf(tubes, null, { model: 'none', latent: 1, anchor: 0, assign: 'likeliest' }, seed),
};
