import { InputError, naming } from '../../errors.ts';
import { writeSheet } from '../../formats/tables/sheet.ts';
import { auditTable } from '../../report/audit-table.ts';
import { userName } from '../../session/audit.ts';
import { requireCase, sign } from '../../session/edits/case-editors.ts';
import { hashOfCase, worklistOf } from '../../session/sign-off.ts';
import { inTriageOrder, staleTriages } from '../../session/triages.ts';
import type { Handlers } from '../engine.ts';
import { target } from '../run.ts';
import { ask } from './views.ts';

export const signingHandlers: Handlers<
  'worklist' | 'beginSigning' | 'sign' | 'staleTriages' | 'audit' | 'verifyAudit' | 'exportAudit'
> = {
  worklist(
    {
      open: {
        session,
        samples: { hasChanged },
      },
    },
    { byTriage },
  ) {
    const cases = worklistOf(session.document, hasChanged);
    return byTriage ? inTriageOrder(cases, session.document, hasChanged) : cases;
  },

  beginSigning({ open: { session } }, { id }) {
    return { hash: hashOfCase(session.document, requireCase(session.document, id)), user: userName() };
  },

  async sign({ open }, { id, signer, hash }) {
    // Nothing is signed that cannot be counted: a file that is missing or changed, or a gate that fails.
    for (const { id: sample, name } of requireCase(open.session.document, id).samples)
      await ask(open, 'prepare', { sample }, () => ({ question: { dimensions: [] } })).catch(
        (error: unknown) => {
          throw naming(name, error);
        },
      );
    open.session.edit((transaction) => {
      if (hashOfCase(transaction.document, requireCase(transaction.document, id)) !== hash)
        throw new InputError('the case has changed since it was shown. Look at it again.');
      return sign(transaction, id, signer);
    });
  },

  staleTriages: ({ open }) => staleTriages(open.session.document, open.samples.hasChanged),

  audit: ({ open }) => open.session.audit(),

  verifyAudit: ({ open }) => open.session.verifyAudit(),

  exportAudit: ({ open }, { path }) =>
    writeSheet(target(open, path, '.csv', '.xlsx'), auditTable(open.session.audit())),
};
