import { basename, dirname, join, resolve } from 'node:path';
import { z } from 'zod';
import type { Cohort, Member } from '../../cohort/cohort.ts';
import { mapMembers, readMember, tryMembers } from '../../cohort/read.ts';
import { mergeOptionsSchema } from '../../cohort/recipe.ts';
import { disagreementOf } from '../../cytometry/identifiers.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { thinned } from '../../cytometry/scales/default-scale.ts';
import { InputError, prefixed, REMEDIES, UsageError, type Warn } from '../../errors.ts';
import { MERGE_KEYWORD } from '../../formats/fcs/keywords.ts';
import { encodeFcs } from '../../formats/fcs/write.ts';
import { failureOf } from '../../formats/find-samples.ts';
import { refuseToOverwrite } from '../../formats/inputs.ts';
import { readCellTypes } from '../../formats/tables/cell-types.ts';
import { chooseAmong, MERGE_METHODS } from '../../learn/registry.ts';
import { panelOf } from '../../session/files.ts';
import { counted, distinctNames, fileName, listed, quoted } from '../../words.ts';
import { defineOperation, pathSchema, type OperationContext } from '../operation.ts';
import { PROBE_EVENTS } from './features.ts';
import { mergeTubes, type Merged, type MergeOptions } from './merge-tubes.ts';
import { planOf } from './plan.ts';
import { planView, preview } from './preview.ts';
import {
  byKeyword,
  byPattern,
  hasTwins,
  likelyRule,
  requireRule,
  specimensBy,
  type TubeFile,
} from './specimens.ts';

const mergeInput = mergeOptionsSchema.extend({
  /** A table of cell types in a file, in place of `cellTypes`. */
  cellTypesFile: pathSchema.optional(),
});

async function optionsOf(
  { cellTypesFile, ...options }: z.output<typeof mergeInput>,
  warn: Warn,
): Promise<MergeOptions> {
  chooseAmong(MERGE_METHODS, options.method);
  return cellTypesFile === undefined
    ? options
    : { ...options, cellTypes: await readCellTypes(cellTypesFile, warn) };
}

function tubeOf({ keywords, channels }: Sample, member: Member): TubeFile & { member: Member } {
  return {
    name: member.name,
    folder: basename(dirname(resolve(member.path))),
    keywords,
    panel: panelOf(channels),
    member,
  };
}

/** The very events from which a whole merge finds its scales, shifts and peaks. */
function probesOf(cohort: Cohort, context: OperationContext): Sample[] {
  return mapMembers(cohort, context, (...given) => thinned(readMember(...given), PROBE_EVENTS));
}

export const planMerge = defineOperation({
  description: "Show the markers, peaks and cell types that the merge of a specimen's tubes starts from",
  input: mergeInput,
  run: async (cohort, input, context) =>
    planView(planOf(probesOf(cohort, context), await optionsOf(input, context.warn), context.warn)),
  isQuick: true,
});

export const previewMerge = defineOperation({
  description: "Merge some events of a specimen's tubes, by the chosen method and by plain nearest neighbour",
  input: mergeInput,
  async run(cohort, input, context) {
    const probes = probesOf(cohort, context);
    context.report('Previewing');
    return preview(probes, await optionsOf(input, context.warn), context.warn);
  },
});

export interface MergedSpecimen extends Pick<Merged, 'account' | 'quality'> {
  path: string;
  events: number;
}

function writeMerged(
  path: string,
  tubes: readonly Sample[],
  options: MergeOptions,
  context: OperationContext,
): MergedSpecimen {
  const { sample, account, quality } = mergeTubes(tubes, options, context.warn);
  context.write(path, encodeFcs(sample));
  return { path, events: sample.events, account, quality };
}

export const merge = defineOperation({
  description: "Merge one specimen's tubes into an FCS file in which every event has every marker",
  input: mergeInput.extend({ to: pathSchema }),
  reads: ({ cellTypesFile }) => [cellTypesFile],
  async run(cohort, { to, ...input }, context) {
    const options = await optionsOf(input, context.warn);
    refuseToOverwrite(to);
    const samples = mapMembers(cohort, context, readMember);
    // In a session a person has picked the tubes, but a folder may hold anything.
    const tubes =
      cohort.gates?.kind === 'session'
        ? []
        : samples.map((sample, index) => tubeOf(sample, cohort.members[index]));
    const rule = likelyRule(tubes);
    const names = rule ? specimensBy(tubes, rule).specimens.map(({ name }) => name) : [];
    if (names.length > 1 && hasTwins({ tubes }))
      throw new InputError(
        `these tubes seem to be of several specimens: ${listed(names)}. ${REMEDIES.mergeEach}.`,
      );
    const disagreement = disagreementOf(tubes);
    if (disagreement)
      throw new InputError(
        `these tubes seem to be of several specimens, since ${disagreement}. ${REMEDIES.mergeEach}.`,
      );
    context.report('Merging');
    return writeMerged(to, samples, options, context);
  },
});

export const mergeSpecimens = defineOperation({
  description: 'Sort tubes into specimens, and merge each into a file of the output folder',
  input: mergeInput.extend({
    /** The keyword that names a tube's specimen. */
    by: z.string().optional(),
    /** Where a file's name has its specimen, as in "{specimen}_tube*". */
    pattern: z.string().optional(),
  }),
  reads: ({ cellTypesFile }) => [cellTypesFile],
  async run(cohort, { by, pattern, ...input }, context) {
    const { out, warn, fail } = context;
    if (out === undefined) throw new UsageError('merging several specimens needs an output folder.');
    const given = by === undefined ? (pattern === undefined ? undefined : byPattern(pattern)) : byKeyword(by);
    const options = await optionsOf(input, warn);
    const tubes = tryMembers(cohort, 'Reading', context, (member) =>
      tubeOf(
        readMember(cohort, member, () => {}),
        member,
      ),
    )
      // An earlier run's results may lie among the inputs.
      .filter(({ keywords }) => !keywords.has(MERGE_KEYWORD));
    if (tubes.length === 0) throw new InputError('there are no tubes to merge.');
    const rule = given ?? requireRule(tubes);
    const { specimens, strays, objections } = specimensBy(tubes, rule);
    if (!given) warn(`Tubes were grouped by ${rule.description}. Check them in merges.csv.`);
    for (const stray of strays) {
      const cause = objections.has(stray)
        ? `it was not merged with the other tubes of ${quoted(rule.specimenOf(stray)!)}, since ${objections.get(stray)}. ${REMEDIES.chooseSpecimens}.`
        : `${rule.description} gives it no specimen.`;
      fail(failureOf(stray.member.path, new InputError(cause)));
    }

    const files = distinctNames(specimens.map(({ name }) => fileName(name)));
    const merged = specimens.flatMap((specimen, index) => {
      const { name } = specimen;
      const path = join(out, `${files[index]}.fcs`);
      const note = prefixed(name, warn);
      refuseToOverwrite(path);
      context.report('Merging', index, specimens.length);
      try {
        if (hasTwins(specimen))
          throw new InputError(
            `some of its ${counted(specimen.tubes.length, 'tube')} have the same markers, so they may not be of one specimen.`,
          );
        const samples = specimen.tubes.map(({ member }) =>
          readMember(cohort, member, prefixed(member.name, note)),
        );
        const own = samples.map(({ events }, tube) => ({ path: specimen.tubes[tube].member.path, events }));
        return [
          {
            name,
            tubes: own,
            ...writeMerged(path, samples, options, { ...context, warn: note }),
          },
        ];
      } catch (error) {
        fail(failureOf(name, error));
        return [];
      }
    });
    return { specimens: merged };
  },
  tables: {
    'merges.csv'({ specimens }) {
      const rows = specimens.flatMap(({ name, tubes, quality }) =>
        tubes.map(({ path, events }, tube) => [name, tube + 1, path, events, quality.figure]),
      );
      return rows.length > 0 ? [['specimen', 'tube', 'file', 'events', 'quality'], ...rows] : null;
    },
  },
});
