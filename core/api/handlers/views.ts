// Plots and counts of one sample. This thread only gathers what each rests on, and others read, score and count.
import { hash } from 'node:crypto';
import { sum } from 'd3-array';
import { modelOf } from '../../cytometry/gates/kinds.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { unmixedChannels } from '../../cytometry/values.ts';
import { InputError } from '../../errors.ts';
import { gatesBehind } from '../../gating/gated-sample.ts';
import type { LiveSample } from '../../gating/live-gating.ts';
import { groupsOf } from '../../gating/models/clusters/clusters.ts';
import type { Verdict } from '../../gating/models/verdict.ts';
import { cached, cacheOf } from '../../memory-limit.ts';
import { pool } from '../../runtime/pool.ts';
import { discoveryOf, shownClusters } from '../../session/discoveries.ts';
import { compensationFor, gatesFor, groupOfAll, type Document, type Draft } from '../../session/document.ts';
import { asMemberOf } from '../../session/files.ts';
import { rankingOf } from '../../session/rankings.ts';
import type { EngineContext, Handlers } from '../engine.ts';
import { answerView, sharedVerdict, type Views } from '../view-thread.ts';

/** A verdict takes at most eight bytes for each event. */
const verdicts = cacheOf<{ events: number; verdict: Promise<Verdict | string> }>(
  256e6,
  ({ events }) => 8 * events,
);

function verdictFor(
  key: string,
  sample: Sample,
  models: Document['models'],
  id: string,
): Promise<Verdict | string> {
  function explain(error: unknown): string {
    if (error instanceof InputError) return error.message;
    verdicts.delete(key + id);
    throw error;
  }
  if (!models[id]) return Promise.resolve('its model is missing.');
  const run = (): Promise<Verdict> =>
    pool.run(sharedVerdict, { sample, models: { [id]: models[id].content }, id });
  return cached(verdicts, key + id, () => ({ events: sample.events, verdict: run().catch(explain) })).verdict;
}

interface Question<Name extends keyof Views> {
  question: Parameters<Views[Name]>[1];
  /** The populations that the answer rests on. Without them it rests on all. */
  populations?: (string | null)[];
  /** The models that it needs beside those of the populations. */
  models?: (string | undefined)[];
}

/** The question and the gates come from the same document, so an edit meanwhile cannot mix two states. */
export async function ask<Name extends keyof Views>(
  { session, samples }: EngineContext,
  name: Name,
  { sample: id, draft }: { sample: string; draft?: Draft },
  questionIn: (document: Document, group: string) => Question<Name>,
): Promise<ReturnType<Views[Name]>> {
  const stored = await samples.stored(id);
  const { document } = session;
  const group = groupOfAll(document, [id]);
  const { question, populations, models = [] } = questionIn(document, group.id);
  const sample = asMemberOf(stored, group, draft?.compensation ?? compensationFor(document, id));
  const all = gatesFor(document, id, draft);
  const gates = populations ? gatesBehind(all, populations) : all;
  const { matrices } = group;
  const file = document.files[id];
  const key = hash(
    'sha1',
    JSON.stringify([
      file.hash,
      file.dataset,
      sample.spillover,
      matrices,
      sample.channels.map(({ label, role }) => [label, role]),
      file.repairs,
    ]),
  );
  const needed = [...new Set([...models, ...gates.map(({ shape }) => modelOf(shape))])].flatMap(
    (model) => model ?? [],
  );
  const found = await Promise.all(
    needed.map(async (model) => [model, await verdictFor(key, sample, document.models, model)] as const),
  );
  const live: LiveSample = { sample, gates, matrices, key, verdicts: new Map(found) };
  return (await pool.run(answerView, { name, live, question }, { isResident: true })) as ReturnType<
    Views[Name]
  >;
}

export const viewHandlers: Handlers<
  'counts' | 'prepare' | 'layer' | 'intensities' | 'burden' | 'clusters' | 'describeSample'
> = {
  counts: ({ open }, request) => ask(open, 'counts', request, () => ({ question: undefined })),

  prepare: ({ open }, request) => ask(open, 'prepare', request, () => ({ question: request })),

  layer({ open }, request) {
    const { population, parts = [], lit, ranks, clusters } = request;
    const populations = [population, ...parts, lit?.population ?? null];
    return ask(open, 'layer', request, () => ({
      question: request,
      populations,
      models: [ranks?.model, clusters?.model],
    }));
  },

  intensities: ({ open }, request) =>
    ask(open, 'intensities', request, () => ({ question: request, populations: [request.population] })),

  burden: ({ open }, { sample, rate }) =>
    ask(open, 'burden', { sample }, (document, group) => {
      const { ranking, model } = rankingOf(document, group);
      const question = {
        model: ranking.model,
        population: ranking.within,
        features: model.features,
        criteria: { ...ranking.criteria, ...(rate && { rate }) },
        isReference: ranking.references.includes(sample),
        countOnly: rate !== undefined,
      };
      return { question, populations: [ranking.within], models: [ranking.model] };
    }),

  async clusters({ open }, { sample, count }) {
    const { document } = open.session;
    const { discovery, model } = discoveryOf(document, groupOfAll(document, [sample]).id);
    const question = {
      ...discovery,
      clusters: count === undefined ? discovery.clusters : groupsOf(model, count),
    };
    const counts = await ask(open, 'clusters', { sample }, () => ({
      question,
      populations: [discovery.population],
      models: [discovery.model],
    }));
    return {
      clusters: shownClusters(model, question).map((cluster, index) => ({
        ...cluster,
        count: counts[index],
      })),
      total: sum(counts),
      suggested: groupsOf(model).length,
    };
  },

  async describeSample({ open }, { sample }) {
    const { stored, member } = await sampleIn(open, sample);
    const measured = member.spillover ? unmixedChannels(member, member.spillover) : member.channels;
    return {
      keywords: [...stored.keywords],
      spillover: stored.spillover,
      measured: measured.map(({ name, label }) => ({ name, label })),
    };
  },
};

/** A sample as its file has it, and with its group's marker names and compensation. */
export async function sampleIn(
  { session, samples }: EngineContext,
  id: string,
): Promise<{ stored: Sample; member: Sample }> {
  const stored = await samples.stored(id);
  const { document } = session;
  return { stored, member: asMemberOf(stored, groupOfAll(document, [id]), compensationFor(document, id)) };
}
