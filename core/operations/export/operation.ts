import { z } from 'zod';
import { subsetsOf } from '../../cohort/read.ts';
import { subsetOf, VALUE_KINDS } from '../../cytometry/values.ts';
import { UsageError } from '../../errors.ts';
import { formatSample } from '../../formats/format-sample.ts';
import { defineOperation, pathSchema, populationSchema } from '../operation.ts';

export const exportEvents = defineOperation({
  description: "Write a sample's events, or those of one population, as FCS 3.1 or CSV",
  input: z.object({
    to: pathSchema,
    population: populationSchema,
    values: z.enum(VALUE_KINDS).optional(),
    deidentify: z.boolean().optional(),
  }),
  run(cohort, { to, population, ...options }, context) {
    if (cohort.members.length > 1) throw new UsageError('one sample is exported at a time.');
    const [{ sample, within }] = subsetsOf(cohort, population, context);
    const events = within ? subsetOf(sample, within) : sample;
    context.write(to, formatSample(to, events, options, context.warn));
    return { events: events.events };
  },
});
