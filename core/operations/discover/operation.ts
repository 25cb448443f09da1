import { join } from 'node:path';
import { z } from 'zod';
import { populationIdOf, requireSession, sessionOf, type Cohort } from '../../cohort/cohort.ts';
import { mapMembers, readMember, subjectOf, subsetOfMember, subsetsOf } from '../../cohort/read.ts';
import { intervalSchema } from '../../cytometry/dimension.ts';
import type { Scale } from '../../cytometry/scales/scale.ts';
import { about, prefixed } from '../../errors.ts';
import { assignClusters } from '../../gating/models/clusters/assign.ts';
import { clustersOf, groupsOf } from '../../gating/models/clusters/clusters.ts';
import { members } from '../../kernels/bitset.ts';
import { chooseAmong, CLUSTER_METHODS } from '../../learn/registry.ts';
import { MAX_COMPONENTS } from '../../learn/solvers/mixture/fit.ts';
import { evenlySpaced } from '../../math/random.ts';
import { discoveryOf, shownClusters } from '../../session/discoveries.ts';
import { scalesOfGroup } from '../../session/document.ts';
import { putModel } from '../../session/edits/graft.ts';
import { counted } from '../../words.ts';
import { defineOperation, learningSchema, populationSchema } from '../operation.ts';
import { clusterChannels } from './channels.ts';
import { embed as mapEvents } from './embed.ts';
import { discover as findClusters } from './find-clusters.ts';
import { limitsInWords } from './limits.ts';
import { clusterCounts, clusterFile, clusterNumbers, clusterTable, type ClusterCounts } from './tables.ts';

/** Limits belong to the instrument, so a few samples show them. */
const PREVIEWED_SAMPLES = 4;

const limitsSchema = z
  .array(z.tuple([z.string(), intervalSchema]))
  .max(1000)
  .optional();
const countSchema = z.int().min(1).max(MAX_COMPONENTS).optional();

/** In a session, clusters are sought on the scales that the plots have. */
function scalesFor(cohort: Cohort): Map<string, Scale> | undefined {
  const session = sessionOf(cohort);
  return session ? scalesOfGroup(session.group) : undefined;
}

export const findLimits = defineOperation({
  description: 'Find where channels are truncated or saturated',
  input: learningSchema.pick({ channels: true, matching: true }),
  run(cohort, input, context) {
    const few = Array.from(
      evenlySpaced(cohort.members.length, PREVIEWED_SAMPLES),
      (place) => cohort.members[place],
    );
    const samples = mapMembers({ ...cohort, members: few }, context, readMember);
    return { channels: clusterChannels(samples, { ...input, scales: scalesFor(cohort) }, context.warn) };
  },
  isQuick: true,
});

export const discover = defineOperation({
  description: 'Discover populations, in one sample or in several together',
  input: learningSchema.extend({
    population: populationSchema,
    /** Fixes the number of components, each of which is then a cluster. */
    components: countSchema,
    /** Merges the components into this many clusters. */
    clusters: countSchema,
    censor: limitsSchema,
    truncate: limitsSchema,
    /** Works in the file's own units, and not on scales that suit the channels. */
    unscaled: z.boolean().optional(),
  }),
  run(cohort, { population, method, unscaled, clusters: wanted, ...options }, context) {
    const choice = chooseAmong(CLUSTER_METHODS, method);
    const subsets = subsetsOf(cohort, population, context);
    if (!choice.method.modelsLimits && (options.censor?.length || options.truncate?.length))
      context.warn(`${choice.method.id} ignores the limits.`);
    const isOne = subsets.length === 1;
    const subject = isOne ? subjectOf(cohort.members[0]) : 'the samples';
    const { model, assigned } = about(subject, () =>
      findClusters(subsets, choice, {
        ...options,
        scales: unscaled ? null : scalesFor(cohort),
        warn: isOne ? prefixed(subject, context.warn) : context.warn,
        report: context.report,
      }),
    );
    const groups = groupsOf(model, wanted ?? options.components);
    if (groups.length < (wanted ?? 0))
      context.warn(`There are only ${counted(groups.length, 'component')} to make clusters of.`);
    const clusters = clustersOf(model, groups);
    const { channels, samples } = model;
    assigned.forEach(({ labels }, index) =>
      context.perEvent?.(
        samples[index],
        clusterFile(cohort, samples[index]),
        'cluster',
        clusterNumbers(labels, groups),
      ),
    );
    const numbered = clusters.map(({ name, components }, index) => ({
      cluster: index + 1,
      name,
      components,
    }));
    if (context.out !== undefined)
      context.write(join(context.out, 'model.json'), `${JSON.stringify({ ...model, clusters: numbered })}\n`);
    const counts = assigned.map(({ labels }) => clusterCounts(labels, groups));
    return { model, channels, samples, clusters, counts, limits: channels.flatMap(limitsInWords) };
  },
  tables: { 'summary.csv': clusterTable },
  keep(transaction, { model, clusters }, { cohort, input, group, notes }) {
    transaction.put('discoveries', {
      id: group,
      model: putModel(transaction, model),
      samples: cohort.members.map(({ id }) => id!),
      population: populationIdOf(transaction.document, group, input.population),
      clusters: clusters.map(({ components }) => components),
      names: {},
      notes,
    });
    return `Discover ${counted(clusters.length, 'cluster')}`;
  },
});

export const countClusters = defineOperation({
  description: "Count the clusters of a session's discovery, under each sample's gates as they are now",
  input: z.object({}),
  run(cohort, _, context): ClusterCounts {
    const { document, group } = requireSession(cohort);
    const { discovery, model } = discoveryOf(document, group.id);
    const counts = mapMembers(cohort, context, (own, member, warn) => {
      const { sample, within } = subsetOfMember(own, member, discovery.population, warn);
      return clusterCounts(
        assignClusters(model, sample).labels,
        discovery.clusters,
        within && members(within),
      );
    });
    return {
      channels: model.channels,
      samples: cohort.members.map(({ name }) => name),
      clusters: shownClusters(model, discovery),
      counts,
    };
  },
  tables: { 'summary.csv': clusterTable },
});

export const embed = defineOperation({
  description: "Map some events of a session's discovery in two dimensions",
  input: z.object({}),
  run(cohort, _, context) {
    const { document, group } = requireSession(cohort);
    const { discovery, model } = discoveryOf(document, group.id);
    return mapEvents(subsetsOf(cohort, discovery.population, context), model, context.report);
  },
});
