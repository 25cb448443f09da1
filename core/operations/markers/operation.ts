import { z } from 'zod';
import { requireSession, type Cohort } from '../../cohort/cohort.ts';
import { subsetsOf } from '../../cohort/read.ts';
import { requireSoundReference } from '../../cytometry/failed-tube.ts';
import { about } from '../../errors.ts';
import type { Subset } from '../../gating/gated-sample.ts';
import { assignClusters } from '../../gating/models/clusters/assign.ts';
import { numbersOf } from '../../gating/models/clusters/clusters.ts';
import { allEvents, eventsWhere, has } from '../../kernels/bitset.ts';
import { chooseAmong, MARKER_METHODS } from '../../learn/registry.ts';
import { discoveryOf } from '../../session/discoveries.ts';
import { defineOperation, learningSchema, type OperationContext } from '../operation.ts';
import { classedSamples, classesSchema } from '../triage/known-classes.ts';
import { CLASS_METHOD, markersOfMembers, membersOfClass } from './of-class.ts';
import { markersOfPopulation } from './of-population.ts';
import type { MarkerReport } from './report.ts';
import { accuracyTable, markersInWords, markerTable, plotTable } from './tables.ts';

/** The events of some clusters of a session's discovery, within the population that was clustered. */
function clusterSubsets(cohort: Cohort, components: number[], context: OperationContext): Subset[] {
  const { document, group } = requireSession(cohort);
  const { discovery, model } = discoveryOf(document, group.id);
  const numbers = numbersOf([components]);
  return subsetsOf(cohort, discovery.population, context).map(
    ({ sample, within: parent = allEvents(sample.events) }) => {
      const { labels } = assignClusters(model, sample);
      return {
        sample,
        parent,
        within: eventsWhere(sample.events, (event) => has(parent, event) && numbers[labels[event]] > 0),
      };
    },
  );
}

export const markers = defineOperation({
  description: 'Find the markers that set a population, some clusters or a class of samples apart',
  input: learningSchema.extend(classesSchema.shape).extend({
    population: z.string().optional(),
    /** Components of a session's discovery, which count as one population. */
    components: z.array(z.int().min(0).max(65_535)).min(1).optional(),
    /** The class to set against the others. Of two, the default is the smaller. */
    class: z.string().optional(),
  }),
  reads: ({ classes }) => [classes],
  async run(cohort, input, context) {
    const { population, components, method } = input;
    const options = { ...input, warn: context.warn, report: context.report };
    const told = (subject: string, report: MarkerReport): MarkerReport & { summary: string[] } => ({
      ...report,
      summary: [subject, ...markersInWords(report)],
    });
    if (population !== undefined || components) {
      const choice = chooseAmong(MARKER_METHODS, method);
      const subsets = components
        ? clusterSubsets(cohort, components, context)
        : subsetsOf(cohort, population, context, { mayLack: true });
      subsets.forEach(({ sample }) => requireSoundReference(sample));
      return told(
        `${population ?? 'The clusters'}, against the rest of its parent`,
        markersOfPopulation(subsets, choice, options),
      );
    }
    const choice = chooseAmong(MARKER_METHODS, method ?? CLASS_METHOD);
    const { readers, known } = await classedSamples(cohort, input, context);
    const { name, members } = about(input.classes ?? input.detail!, () =>
      membersOfClass(readers, known, input.class),
    );
    const report = markersOfMembers(members, choice, options, ({ path }, message) =>
      context.fail({ path, message }),
    );
    return told(`${name}, against the other samples with a class`, report);
  },
  tables: { 'markers.csv': markerTable, 'accuracy.csv': accuracyTable, 'plots.csv': plotTable },
  clearsTables: true,
});
