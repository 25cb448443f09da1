// Moving through the cases. The case on the screen is the one that has the focused sample.
import type { Listed } from '../../core/session/sign-off.ts';
import { call } from '../engine/connection.ts';
import { focusOf } from '../state/focus.ts';
import { getState, setView } from '../state/store.ts';

export function placeIn(cases: readonly Listed[], sample = focusOf()!.sample.id): number {
  return cases.findIndex(({ samples }) => samples.includes(sample));
}

export function showCase(listed: Listed | undefined): void {
  if (listed) setView({ sample: listed.samples[0] });
}

/** As the engine has them now, since a key may be pressed before the screen has caught up. */
export async function currentCase(): Promise<{ own: Listed; cases: Listed[]; place: number }> {
  const cases = await call('worklist', { byTriage: getState().view.byTriage });
  const place = placeIn(cases);
  return { own: cases[place], cases, place };
}

export function isWaiting({ status }: Listed): boolean {
  return status !== 'signed' && status !== 'sent back';
}
