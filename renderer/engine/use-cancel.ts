import { useLayoutEffect } from 'react';
import type { Method } from '../../core/api/requests.ts';
import { call } from './connection.ts';

/**
 * Stops the engine's work on a request when its component goes away, or when `subject` changes. Call it before the hook
 * that makes the request, or it would stop the next one.
 */
export function useCancelOnLeaving(method: Method, subject = ''): void {
  useLayoutEffect(() => () => void call('cancel', { method }).catch(() => {}), [method, subject]);
}
