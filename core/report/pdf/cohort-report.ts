import type { CohortContents } from './contents.ts';

/** The PDF and font libraries load on first use, since most commands need neither. */
export async function cohortReport(contents: CohortContents): Promise<Uint8Array> {
  const { cohortPages } = await import('./cohort-pages.ts');
  return cohortPages(contents);
}
