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

export function applyEdit(transaction: Transaction, edit: Edit): string {
  return (EDITORS[edit.type] as (transaction: Transaction, edit: Edit) => string)(transaction, edit);
}
