import type { Gate } from '../../cytometry/gates/gate.ts';
import { InputError } from '../../errors.ts';
import { thresholdAt } from '../../gating/models/ranks/score.ts';
import { gatesOf, makerOf, newId } from '../document.ts';
import { rankingOf } from '../rankings.ts';
import type { Editors } from './edit.ts';
import { addGates } from './graft.ts';

export const rankEditors: Editors<'adjustRanking' | 'keepRanking'> = {
  adjustRanking(transaction, { group, criteria, within }) {
    const { ranking } = rankingOf(transaction.document, group);
    if (within && !makerOf(gatesOf(transaction.document, group), within))
      throw new InputError('that population is no longer in the session.');
    transaction.update('rankings', group, {
      criteria: { ...ranking.criteria, ...criteria },
      ...(within !== undefined && { within }),
    });
    return 'Change which ranked cells count';
  },

  keepRanking(transaction, { group, name, dimensions }) {
    const { model, within, criteria } = rankingOf(transaction.document, group).ranking;
    const gate: Gate = {
      id: newId(),
      name,
      parent: within,
      // It follows each sample by itself, and auto-gating would put another method in its place.
      pinned: true,
      shape: {
        kind: 'modelled',
        dimensions,
        model,
        classes: [],
        threshold: thresholdAt(criteria.rate),
        corrections: [],
      },
    };
    addGates(transaction, group, [gate], 'drawn');
    return `Keep ${name}`;
  },
};
