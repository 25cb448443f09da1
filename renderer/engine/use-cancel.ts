import { useEffect, useEffectEvent } from 'react';
import { call } from './connection.ts';

/** Stops the engine's long job if the component that waits for it goes away. */
export function useCancelOnLeaving(waiting: boolean): void {
  const leave = useEffectEvent(() => void (waiting && call('cancel', {}).catch(() => {})));
  useEffect(() => () => leave(), []);
}
