import { z } from 'zod';
import { gateMember, mapMembers } from '../../cohort/read.ts';
import { onceEach } from '../../errors.ts';
import { defineOperation, learningSchema } from '../operation.ts';
import { evaluate as leaveOneOut } from './leave-one-out.ts';

export const evaluate = defineOperation({
  description: 'Score methods on gated samples, leaving each out in turn',
  input: learningSchema.omit({ method: true }).extend({
    methods: z.array(z.string()).min(1),
    /** Learns from this many of the other samples, and not from all. */
    references: z.int().min(1).optional(),
    /** Learns populations without an outline, even where drawn gates could stay shapes. */
    asEvents: z.boolean().optional(),
  }),
  run(cohort, { methods, ...options }, context) {
    const samples = mapMembers(cohort, context, gateMember);
    const { references = samples.length - 1 } = options;
    let done = 0;
    const onProgress = (method: string): void =>
      context.report(`Trying ${method}`, done++, methods.length * samples.length);
    return {
      samples: samples.length,
      references,
      methods: leaveOneOut(samples, methods, {
        ...options,
        references,
        onProgress,
        warn: onceEach(context.warn),
      }),
    };
  },
});
