import { z } from 'zod';
import { requireSession, sessionOf, type Cohort, type Member } from '../../cohort/cohort.ts';
import { subsetOfMember, subsetsOf, tryMembers } from '../../cohort/read.ts';
import { requireSoundReference } from '../../cytometry/failed-tube.ts';
import { populationsOf } from '../../cytometry/gates/tree.ts';
import { about } from '../../errors.ts';
import { populationNamed } from '../../gating/gated-sample.ts';
import { checkedModel } from '../../gating/models/model.ts';
import type { RankModel } from '../../gating/models/ranks/model.ts';
import {
  criteriaSchema,
  rankEvents,
  USUAL_CRITERIA,
  type Criteria,
} from '../../gating/models/ranks/score.ts';
import { gatesOf } from '../../session/document.ts';
import { putModel } from '../../session/edits/graft.ts';
import { rankingOf } from '../../session/rankings.ts';
import { realPathOf } from '../../session/real-path.ts';
import {
  defineOperation,
  learningSchema,
  pathSchema,
  populationSchema,
  removeEarlier,
} from '../operation.ts';
import { compensationOf } from '../train/learn-events.ts';
import { countSelected } from './burden.ts';
import { chooseRanker, learnRanks as trainRanking } from './learn-ranks.ts';
import { burdenTable, mostBurdenedFirst } from './tables.ts';

export const learnRanks = defineOperation({
  description: 'Learn to rank cells: like those of a population, or without one unlike these normal samples',
  input: learningSchema.extend({ population: populationSchema }),
  run(cohort, { population, ...options }, context) {
    chooseRanker(population ? 'like' : 'unlike', options.method);
    const references = subsetsOf(cohort, population, context, { mayLack: true });
    references.forEach(({ sample }) => requireSoundReference(sample));
    const session = sessionOf(cohort);
    const compensation =
      session?.group.compensation ?? compensationOf(references, { ...cohort.load, warn: context.warn });
    const populations = session ? populationsOf(gatesOf(session.document, session.group.id)) : null;
    const like = population
      ? populations
        ? populationNamed(populations, population).name
        : population
      : undefined;
    return {
      model: trainRanking(references, {
        ...options,
        like,
        compensation,
        warn: context.warn,
        report: context.report,
      }),
    };
  },
  keep(transaction, { model }, { cohort, group, notes }) {
    const { criteria = USUAL_CRITERIA, within = null } = transaction.document.rankings[group] ?? {};
    const references = cohort.members.map(({ id }) => id!);
    transaction.put('rankings', {
      id: group,
      model: putModel(transaction, model),
      references,
      within,
      criteria,
      notes,
    });
    return model.like === null ? 'Rank cells unlike the normal samples' : `Rank cells like ${model.like}`;
  },
});

const rankInput = learningSchema.pick({ matching: true }).extend({
  /** Without a model, the ranking that a session's group has is used, with its criteria and its population. */
  model: z.custom<RankModel>((model) => typeof model === 'object' && model !== null).optional(),
  criteria: criteriaSchema.partial().optional(),
  /** The population in which selected events count. */
  within: populationSchema,
  /** The files that the model was learned from, whose counts get a caution. */
  references: z.array(pathSchema).default([]),
});

function rankingFor(
  cohort: Cohort,
  { model, within, references }: z.output<typeof rankInput>,
): { model: RankModel; criteria: Criteria; within?: string | null; isReference(member: Member): boolean } {
  if (model) {
    const paths = new Set(references.map(realPathOf));
    return {
      model: checkedModel(model, 'ranks'),
      criteria: USUAL_CRITERIA,
      within,
      isReference: ({ path }) => paths.has(realPathOf(path)),
    };
  }
  const { document, group } = requireSession(cohort);
  const { ranking, model: kept } = rankingOf(document, group.id);
  return {
    model: kept,
    criteria: ranking.criteria,
    within: within === undefined ? ranking.within : within,
    isReference: ({ id }) => ranking.references.includes(id!),
  };
}

export const rank = defineOperation({
  description: "Score each event by a ranking, and count each sample's selected cells",
  input: rankInput,
  reads: ({ references }) => references,
  run(given, input, context) {
    const { model, within, isReference, ...ranking } = rankingFor(given, input);
    const { matching } = input;
    const criteria = { ...ranking.criteria, ...input.criteria };
    const cohort = sessionOf(given)
      ? given
      : { ...given, load: { ...given.load, compensation: given.load.compensation ?? model.compensation } };
    if (criteria.rate < model.leastRate)
      context.warn(
        `The references have too few events to test a false-positive rate under ${model.leastRate.toPrecision(1)}.`,
      );
    const rows = tryMembers(cohort, 'Ranking', context, (member, warn) => {
      const file = `${member.name}.ranks.csv`;
      removeEarlier(context, file);
      const { sample, within: events } = subsetOfMember(cohort, member, within, warn);
      const ranked = about("it cannot be ranked by the references' channels", () =>
        rankEvents(model, sample, matching, warn),
      );
      context.perEvent?.(member.name, file, 'score', ranked.scores);
      if (!ranked.hasFailed) ranked.cautions.forEach((caution) => warn(`${caution}.`));
      const counting = {
        features: model.features,
        criteria,
        within: events,
        isReference: isReference(member),
        matching,
      };
      return { ...countSelected(sample, ranked, counting), id: member.id };
    });
    return { rows: mostBurdenedFirst(rows) };
  },
  tables: { 'burden.csv': ({ rows }) => (rows.length > 0 ? burdenTable(rows) : null) },
});
