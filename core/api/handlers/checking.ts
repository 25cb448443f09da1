import { leaveOutSuspects, showQuality } from '../../jobs/quality-in-group.ts';
import type { Handlers } from '../engine.ts';

export const checkingHandlers: Handlers<'quality' | 'leaveOutSuspects'> = {
  quality: (engine, { sample, method }) =>
    engine.job((progress) => showQuality(engine.open, sample, method, progress)),

  leaveOutSuspects: (engine, { group, method }) =>
    engine.job(async (progress) => ({ notes: await leaveOutSuspects(engine.open, group, method, progress) })),
};
