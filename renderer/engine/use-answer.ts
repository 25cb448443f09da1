import { useEffect, useRef, useState } from 'react';
import { Interrupted } from '../../core/api/client.ts';
import type { Input, Method, Output } from '../../core/api/requests.ts';
import { messageOf } from '../../core/errors.ts';
import { useStore } from '../state/store.ts';
import { call } from './connection.ts';

export interface Answer<T> {
  data?: T;
  error?: string;
  /** A newer answer is on its way. */
  loading: boolean;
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
  const busy = useRef(false);

  useEffect(() => {
    if (!input || !key || busy.current || last?.key === key) return;
    busy.current = true;
    void call(method, input)
      .then(
        (data) => ({ data }),
        (error: unknown) => ({
          error: error instanceof Interrupted ? 'it was stopped before the end.' : messageOf(error),
        }),
      )
      .then((result) => {
        busy.current = false;
        setLast({ key, subject, ...result });
      });
  });
  const usable = input && last?.subject === subject ? last : undefined;
  return { data: usable?.data, error: usable?.error, loading: key !== null && last?.key !== key };
}
