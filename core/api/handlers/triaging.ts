import { triageInGroup } from '../../jobs/triage-in-group.ts';
import { staleTriages } from '../../session/triages.ts';
import type { Handlers } from '../engine.ts';

export const triagingHandlers: Handlers<'triage' | 'staleTriages'> = {
  triage: (engine, request) => engine.job((progress) => triageInGroup(engine.open, request, progress)),

  staleTriages: ({ open }) =>
    staleTriages(open.session.document, (id) => open.samples.problems.get(id) === 'changed'),
};
