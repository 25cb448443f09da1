import { checkedRanks, type RankModel } from '../analysis/rank/model.ts';
import { InputError } from '../errors.ts';
import type { Document } from './document.ts';
import type { Ranking } from './records.ts';

export function rankingOf(document: Document, group: string): { ranking: Ranking; model: RankModel } {
  const ranking = document.rankings[group];
  if (!ranking) throw new InputError('nothing has been ranked in this group yet.');
  return { ranking, model: checkedRanks(document.models[ranking.model].content) };
}
