import { timeWordsOf } from '../../cytometry/channel-role.ts';
import { InputError } from '../../errors.ts';
import type { Transaction } from '../transaction.ts';
import { caseEditors } from './case-editors.ts';
import { clusterEditors } from './cluster-editors.ts';
import type { Edit, Editors } from './edit.ts';
import { gateEditors } from './gate-editors.ts';
import { groupEditors } from './group-editors.ts';
import { rankEditors } from './rank-editors.ts';
import { timeEditors } from './time-editors.ts';

const EDITORS: Editors = {
  ...gateEditors,
  ...clusterEditors,
  ...rankEditors,
  ...timeEditors,
  ...caseEditors,
  ...groupEditors,
};

/** A time gate reads one channel. On the low word alone, it would leave out a stretch of every turn of that word. */
function requireOneTimeWord(transaction: Transaction, sample: string): void {
  const words = timeWordsOf(transaction.get('groups', transaction.get('samples', sample).group).channels);
  if (!words) return;
  const { low, high } = words;
  throw new InputError(
    `a time gate needs time in one channel, and these samples have it in ${low.name} and ${high.name}. If ${high.name} never changes, give it the role Bookkeeping under Samples.`,
  );
}

export function applyEdit(transaction: Transaction, edit: Edit): string {
  if (edit.type === 'leaveOutTimes' && edit.stretches.length > 0)
    requireOneTimeWord(transaction, edit.sample);
  return (EDITORS[edit.type] as (transaction: Transaction, edit: Edit) => string)(transaction, edit);
}
