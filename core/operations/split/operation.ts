import { join } from 'node:path';
import { z } from 'zod';
import { compensationOfMember, populationIdOf } from '../../cohort/cohort.ts';
import { subjectOf, subsetsOf } from '../../cohort/read.ts';
import { channelsOf } from '../../cytometry/dimension.ts';
import { about, prefixed, UsageError } from '../../errors.ts';
import type { Cell } from '../../formats/tables/write-csv.ts';
import { intensityAt } from '../../gating/features.ts';
import { treeOf } from '../../gating/models/events/as-gates.ts';
import { classify } from '../../gating/models/events/classify.ts';
import { storedForm } from '../../gating/models/format.ts';
import { has } from '../../kernels/bitset.ts';
import { chooseAmong, SPLIT_METHODS } from '../../learn/registry.ts';
import { newId } from '../../session/document.ts';
import { addGates, addModels } from '../../session/edits/graft.ts';
import {
  CLUSTER_HEADER,
  clusterCounts,
  clusterFile,
  clusterNumbers,
  countAndPercent,
} from '../discover/tables.ts';
import { defineOperation, learningSchema, populationSchema } from '../operation.ts';
import { MAX_PARTS, split as splitEvents, type Parted } from './split.ts';

const NO_PART = 0xffff;

/** The summary of a split has the columns of a discovery, but knows nothing of limits. Its centres are medians. */
function splitTable(
  { model: { references, populations, features }, centres }: Parted,
  counts: readonly number[][],
): Cell[][] {
  const rows = references.flatMap((sample, source) =>
    populations.map(({ name }, index): Cell[] => [
      sample,
      index + 1,
      name,
      ...countAndPercent(counts[source], index),
      null,
      null,
      null,
      ...features.map((feature, k) => intensityAt(feature, centres[index][k])),
    ]),
  );
  return [
    [...CLUSTER_HEADER, ...features.map(({ dimension }) => `centre ${channelsOf(dimension).join('/')}`)],
    ...rows,
  ];
}

export const split = defineOperation({
  description: 'Cut a population into parts along its gaps',
  input: learningSchema.extend({
    population: populationSchema,
    count: z.int().default(2),
    /** Works in the file's own units, and not on scales that suit the channels. */
    unscaled: z.boolean().optional(),
  }),
  run(cohort, { population, method, count, ...options }, context) {
    const choice = chooseAmong(SPLIT_METHODS, method);
    if (count < 2 || count > MAX_PARTS)
      throw new UsageError(`${choice.method.id} makes 2 to ${MAX_PARTS} clusters.`);
    const subsets = subsetsOf(cohort, population, context);
    const [first] = cohort.members;
    context.report('Splitting');
    const parted = about(subsets.length === 1 ? subjectOf(first) : 'the samples', () =>
      splitEvents(subsets, count, choice, {
        ...options,
        compensation: compensationOfMember(cohort, first),
        warn: context.warn,
      }),
    );
    const { model } = parted;
    const groups = model.populations.map(({ classes }) => classes);
    const counts = subsets.map(({ sample, within }, index) => {
      const subject = subjectOf(cohort.members[index]);
      const { labels } = about(subject, () =>
        classify(model, sample, options.matching, prefixed(subject, context.warn)),
      );
      const own = within ? labels.map((label, event) => (has(within, event) ? label : NO_PART)) : labels;
      context.perEvent?.(
        sample.name,
        clusterFile(cohort, sample.name),
        'cluster',
        clusterNumbers(own, groups),
      );
      return clusterCounts(own, groups);
    });
    // The model holds for the population that was split, so its file says that it cannot gate whole samples.
    if (context.out !== undefined)
      context.write(
        join(context.out, 'model.json'),
        `${JSON.stringify({ ...storedForm(model), kind: 'clusters' })}\n`,
      );
    return { ...parted, counts };
  },
  tables: { 'summary.csv': (result) => splitTable(result, result.counts) },
  keep(transaction, { model }, { input, group }) {
    const tree = treeOf(model);
    const parent = populationIdOf(transaction.document, group, input.population);
    addModels(transaction, tree);
    addGates(
      transaction,
      group,
      tree.gates.map((gate) => ({ ...gate, id: newId(), parent })),
      'drawn',
    );
    return `Split a population in ${tree.gates.length}`;
  },
});
