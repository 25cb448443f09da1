import { useLayoutEffect, useRef, useState } from 'react';
import { Interrupted } from '../../core/api/client.ts';
import type { Input, Method, Output, Scope } from '../../core/api/requests.ts';
import { messageOf } from '../../core/errors.ts';
import type { InputOf, OperationName, OutcomeOf } from '../../core/operations/run.ts';
import { useStore } from '../state/store.ts';
import { call } from './connection.ts';

export interface Answer<T> {
  data?: T;
  error?: string;
  /** A newer answer is on its way. */
  loading: boolean;
}

const round: Promise<unknown>[] = [];
let roundEnd: Promise<void> | null = null;

/** Answers about a draft land together, so that the next requests share one draft and the screen is drawn once. */
async function inStep<T>(answer: Promise<T>): Promise<T> {
  round.push(answer);
  roundEnd ??= (async () => {
    while (round.length > 0) await round.pop();
    roundEnd = null;
  })();
  await roundEnd;
  return answer;
}

/**
 * The engine's answer, kept up to date. One request is out at a time and only the latest input is sent, so a drag
 * never builds a queue. The last answer stays until the next, unless it was about another `subject`.
 */
export function useAnswer<M extends Method>(
  method: M,
  input: Input<M> | null,
  subject = '',
): Answer<Output<M>> {
  const revision = useStore((state) => state.revision);
  const key = input && JSON.stringify([revision, input]);
  const [last, setLast] = useState<{ key: string; subject: string; data?: Output<M>; error?: string }>();
  const asker = useRef<{
    wanted: { key: string; input: Input<M>; subject: string } | null;
    asked?: string;
    busy: boolean;
  }>({ wanted: null, busy: false }).current;

  // The next request goes out before the last answer is drawn, so that the engine works while the browser does.
  async function ask(): Promise<void> {
    asker.busy = true;
    for (let next; (next = asker.wanted) && next.key !== asker.asked;) {
      asker.asked = next.key;
      const answer = call(method, next.input).then(
        (data) => ({ data }),
        (error: unknown) => ({
          error: error instanceof Interrupted ? 'it was stopped before the end.' : messageOf(error),
        }),
      );
      setLast({ ...next, ...(await ('draft' in next.input && next.input.draft ? inStep(answer) : answer)) });
    }
    asker.busy = false;
  }
  useLayoutEffect(() => {
    asker.wanted = input && key ? { key, input, subject } : null;
    if (!asker.busy) void ask();
    return () => void (asker.wanted = null);
  });
  const usable = input && last?.subject === subject ? last : undefined;
  return { data: usable?.data, error: usable?.error, loading: key !== null && last?.key !== key };
}

/**
 * Stops the engine's work on an operation when its component goes away, or when `subject` changes. Call it before the hook
 * that makes the request, or it would stop the next one.
 */
export function useCancelOnLeaving(method: OperationName, subject = ''): void {
  useLayoutEffect(() => () => void call('cancel', { method }).catch(() => {}), [method, subject]);
}

/** An operation's result, kept up to date. Work that is no longer wanted is cancelled. */
export function useOperation<Name extends OperationName>(
  operation: Name,
  scope: Scope | null,
  input: InputOf<Name>,
  subject = '',
): Answer<OutcomeOf<Name>> {
  useCancelOnLeaving(operation, subject);
  return useAnswer('run', scope && { operation, scope, input }, subject) as Answer<OutcomeOf<Name>>;
}
