import * as z from 'zod';
import type { MergeMethod } from '../../method.ts';

export const clusterNn: MergeMethod = {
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
};

export const plainNn: MergeMethod = {
  id: 'nn',
  job: 'merge',
  name: 'Nearest neighbour',
  parameters: z.object({}),
};
