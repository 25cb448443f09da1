import { InputError } from '../../errors.ts';
import { userName } from '../audit.ts';
import { type Case, casesOf } from '../cases.ts';
import type { Document } from '../document.ts';
import type { CaseRecord } from '../records.ts';
import { hashOfCase } from '../sign-off.ts';
import type { Transaction } from '../transaction.ts';
import type { Edit, Editors } from './edit.ts';

export function requireCase(document: Document, id: string): Case {
  const found = casesOf(document).find((each) => each.id === id);
  if (!found) throw new InputError('that case is no longer in the session.');
  return found;
}

/** Returns the case's name. */
function amend(transaction: Transaction, id: string, fields: Partial<CaseRecord>, comment?: string): string {
  const { name, samples } = requireCase(transaction.document, id);
  const before = transaction.document.cases[id] ?? { id, comments: [] };
  const added =
    comment === undefined ? [] : [{ time: new Date().toISOString(), user: userName(), text: comment }];
  transaction.put('cases', {
    ...before,
    ...fields,
    samples: samples.map((sample) => sample.id),
    comments: [...before.comments, ...added],
  });
  return name;
}

/** An edit cannot sign, since that must first see that the files are unchanged. */
export function sign(transaction: Transaction, id: string, signer: string): string {
  const hash = hashOfCase(transaction.document, requireCase(transaction.document, id));
  const signature = { time: new Date().toISOString(), signer, user: userName(), hash };
  return `Sign off ${amend(transaction, id, { signature, sentBack: false })} as ${signer}, at ${hash}`;
}

export const caseEditors: Editors<Extract<Edit['type'], `${string}${'Case' | 'Layout'}`>> = {
  commentOnCase: (transaction, { id, text }) => `Comment on ${amend(transaction, id, {}, text)}: ${text}`,

  sendBackCase: (transaction, { id, text }) =>
    `Send back ${amend(transaction, id, { sentBack: true, signature: undefined }, `Sent back: ${text}`)}: ${text}`,

  resubmitCase: (transaction, { id }) => `Resubmit ${amend(transaction, id, { sentBack: false })}`,

  changeLayout(transaction, { group, layout }) {
    const before = transaction.get('groups', group);
    const ranges = { ...before.layout?.ranges, ...layout.ranges };
    transaction.update('groups', group, { layout: { ...before.layout, ...layout, ranges } });
    return `Change the ${layout.ranges ? 'reference ranges' : 'panel of plots'} of ${before.name}`;
  },
};
