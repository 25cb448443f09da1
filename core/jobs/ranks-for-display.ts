import type { Sample } from '../cytometry/sample.ts';
import type { RankModel } from '../gating/models/ranks/model.ts';
import { rankEvents, type Ranked } from '../gating/models/ranks/score.ts';
import type { Draft } from '../session/document.ts';
import type { EngineContext } from '../session/workplace.ts';
import { inWorker } from './in-worker.ts';

/** A smaller sample is ranked in about the time that a worker takes to start. */
const WORKER_EVENTS = 50_000;

/** Requests take turns, so that a plot and a count that come together rank their sample once. */
const turns = new WeakMap<EngineContext, Promise<unknown>>();

function rank(model: RankModel, sample: Sample, signal: AbortSignal): Ranked | Promise<Ranked> {
  return sample.events < WORKER_EVENTS
    ? rankEvents(model, sample)
    : inWorker('rankEvents', { model, sample }, { signal, report() {} });
}

/**
 * Gives `use` a sample's ranks, which are found while the engine answers other requests. `modelOf` and `use` see the
 * same document: after an edit in between, it begins again.
 */
export function withRanks<T>(
  context: EngineContext,
  { sample: id, draft }: { sample: string; draft?: Draft },
  modelOf: () => string,
  use: (ranked: Ranked) => T,
  signal: AbortSignal = new AbortController().signal,
): Promise<T> {
  const { session, gating } = context;
  async function attempt(): Promise<T> {
    const { document } = session;
    const ranked = await gating
      .view(id, draft)
      .ranksBy(modelOf(), (model, sample) => rank(model, sample, signal));
    return session.document === document ? use(ranked) : attempt();
  }
  const result = (turns.get(context) ?? Promise.resolve()).then(attempt);
  turns.set(
    context,
    result.catch(() => {}),
  );
  return result;
}
