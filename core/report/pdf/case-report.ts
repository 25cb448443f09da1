import type { CaseContents } from './contents.ts';

/** The PDF and font libraries load on first use, since most commands need neither. */
export async function caseReport(contents: CaseContents): Promise<Uint8Array> {
  const { casePages } = await import('./case-pages.ts');
  return casePages(contents);
}
