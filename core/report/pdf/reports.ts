// The PDF and font libraries load on first use, since most commands need neither.
import type { CaseContents, CohortContents } from './contents.ts';

export async function cohortReport(contents: CohortContents): Promise<Uint8Array> {
  const { cohortPages } = await import('./cohort-pages.ts');
  return cohortPages(contents);
}

export async function caseReport(contents: CaseContents): Promise<Uint8Array> {
  const { casePages } = await import('./case-pages.ts');
  return casePages(contents);
}
