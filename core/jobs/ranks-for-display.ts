import type { RankModel } from '../analysis/rank/model.ts';
import { rankEvents, type Ranked } from '../analysis/rank/score.ts';
import type { Sample } from '../cytometry/sample.ts';
import type { Draft } from '../session/document.ts';
import type { Workplace } from '../session/workplace.ts';
import { inWorker } from './in-worker.ts';

/** A smaller sample is ranked in about the time that a worker takes to start. */
const WORKER_EVENTS = 50_000;

/** Requests take turns, so that a plot and a count that come together rank their sample once. */
const turns = new WeakMap<Workplace, Promise<unknown>>();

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
  workplace: Workplace,
  { sample: id, draft }: { sample: string; draft?: Draft },
  modelOf: () => string,
  use: (ranked: Ranked) => T,
  signal: AbortSignal = new AbortController().signal,
): Promise<T> {
  const { session, gating } = workplace;
  async function attempt(): Promise<T> {
    const { document } = session;
    const ranked = await gating
      .view(id, draft)
      .ranksBy(modelOf(), (model, sample) => rank(model, sample, signal));
    return session.document === document ? use(ranked) : attempt();
  }
  const result = (turns.get(workplace) ?? Promise.resolve()).then(attempt);
  turns.set(
    workplace,
    result.catch(() => {}),
  );
  return result;
}
