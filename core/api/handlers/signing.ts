import { outputsOf } from '../../cytometry/gates/tree.ts';
import { about, InputError } from '../../errors.ts';
import { writeSheet } from '../../formats/tables/sheet.ts';
import { writeWhole } from '../../formats/write-file.ts';
import { caseContents, cohortContents } from '../../jobs/session-reports.ts';
import { auditTable } from '../../report/audit-table.ts';
import { userName } from '../../session/audit.ts';
import { requireCase, sign } from '../../session/edits/case-editors.ts';
import { hashOfCase, worklistOf } from '../../session/sign-off.ts';
import { inTriageOrder } from '../../session/triages.ts';
import type { Handlers } from '../engine.ts';
import { target } from './exporting.ts';

export const signingHandlers: Handlers<
  | 'worklist'
  | 'beginSigning'
  | 'sign'
  | 'caseReport'
  | 'cohortReport'
  | 'audit'
  | 'verifyAudit'
  | 'exportAudit'
> = {
  worklist({ open: { session, samples } }, { byTriage }) {
    const hasChanged = (id: string): boolean => samples.problems.get(id) === 'changed';
    const cases = worklistOf(session.document, hasChanged);
    return byTriage ? inTriageOrder(cases, session.document, hasChanged) : cases;
  },

  beginSigning({ open: { session } }, { id }) {
    return { hash: hashOfCase(session.document, requireCase(session.document, id)), user: userName() };
  },

  sign({ open: { session, gating } }, { id, signer, hash }) {
    const own = requireCase(session.document, id);
    if (hashOfCase(session.document, own) !== hash)
      throw new InputError('the case has changed since it was shown. Look at it again.');
    // Nothing is signed that cannot be counted: a file that is missing or changed, or a gate that fails.
    for (const sample of own.samples)
      about(sample.name, () => {
        const view = gating.view(sample.id);
        for (const population of view.gates.flatMap(outputsOf)) view.eventsOf(population.id);
      });
    session.edit((transaction) => sign(transaction, id, signer));
  },

  caseReport: (engine, { id, path }) =>
    engine.job(async (progress) => {
      target(engine.open, path, '.pdf');
      progress.report('Writing the report', 0, 0);
      const { caseReport } = await import('../../report/pdf/case-report.ts');
      writeWhole(path, [await caseReport(caseContents(engine.open, id))]);
    }),

  cohortReport: (engine, { group, groupBy, path }) =>
    engine.job(async (progress) => {
      target(engine.open, path, '.pdf');
      const { cohortReport } = await import('../../report/pdf/cohort-report.ts');
      writeWhole(path, [await cohortReport(await cohortContents(engine.open, group, groupBy, progress))]);
    }),

  audit: ({ open }) => open.session.audit(),

  verifyAudit: ({ open }) => open.session.verifyAudit(),

  exportAudit: ({ open }, { path }) =>
    writeSheet(target(open, path, '.csv', '.xlsx'), auditTable(open.session.audit())),
};
