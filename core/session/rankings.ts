import { InputError } from '../errors.ts';
import { checkedModel } from '../gating/models/model.ts';
import type { RankModel } from '../gating/models/ranks/model.ts';
import type { Document } from './document.ts';
import type { Ranking } from './records.ts';

export function rankingOf(document: Document, group: string): { ranking: Ranking; model: RankModel } {
  const ranking = document.rankings[group];
  if (!ranking) throw new InputError('nothing has been ranked in this group yet.');
  return { ranking, model: checkedModel(document.models[ranking.model].content, 'ranks') };
}
