import { checkedEventModel } from '../../gating/models/events/model.ts';
import { rulesInWords } from '../../gating/models/events/rules.ts';
import { checkInGroup } from '../../jobs/check-in-group.ts';
import { gateByExample } from '../../jobs/gate-by-example.ts';
import { splitInGroup } from '../../jobs/split-in-group.ts';
import type { Handlers } from '../engine.ts';

export const shapingHandlers: Handlers<'gateByExample' | 'split' | 'checkReferences' | 'rules'> = {
  gateByExample: (engine, brushing) => engine.job(() => gateByExample(engine.open, brushing)),

  split: (engine, splitting) => engine.job((progress) => splitInGroup(engine.open, splitting, progress)),

  checkReferences: (engine, { group }) =>
    engine.job((progress) => checkInGroup(engine.open, group, progress)),

  rules({ open }, { model, classes }) {
    const content = open.session.document.models[model]?.content;
    return !content || 'kind' in content ? [] : rulesInWords(checkedEventModel(content), classes);
  },
};
