// A cohort report from top to bottom, with what needs attention first.
import { counted, grouped } from '../../words.ts';
import { drawCohortPlots } from './cohort-plots.ts';
import { drawCohortStatistics, drawDoubts, drawSamples } from './cohort-tables.ts';
import { cohortOf, doubtsOf } from './cohort.ts';
import type { CohortContents } from './contents.ts';
import { ALARM, BODY, MUTED, Pages } from './pages.ts';
import { drawPlateMaps } from './plate-maps.ts';
import { drawProvenance } from './provenance.ts';
import { isolated } from './runs.ts';
import { drawTable } from './table.ts';

/** Each once, with its samples: a whole run often has the same one. */
function drawWarnings(pages: Pages, warnings: CohortContents['warnings']): void {
  if (warnings.length === 0) return;
  pages.heading('Warnings', 40, 13);
  const rows = [...Map.groupBy(warnings, ([, warning]) => warning)].map(([warning, own]) => [
    warning,
    own.map(([sample]) => isolated(sample)).join(', '),
  ]);
  drawTable(
    pages,
    ['Warning', 'Samples'].map((title) => ({ title, weight: 1 })),
    rows,
  );
}

export function cohortPages(contents: CohortContents): Promise<Uint8Array> {
  const { title, groupBy, warnings, failures, hashes } = contents;
  const pages = new Pages(title);
  const cohort = cohortOf(contents);
  const doubtful = cohort.members.filter((member) => doubtsOf(member).length > 0).length;
  const summary = [
    `${counted(cohort.members.filter(({ rows }) => rows.size > 0).length, 'sample')} with results`,
    doubtful > 0 && `${grouped(doubtful)} with a gate in doubt`,
    failures.length > 0 && counted(failures.length, 'failure'),
    warnings.length > 0 && counted(warnings.length, 'warning'),
  ];
  pages.paragraph('Flow cytometry cohort report', { size: 9, colour: MUTED });
  pages.paragraph(title, { size: 18, bold: true });
  pages.paragraph(summary.filter(Boolean).join(' · '));
  if (failures.length > 0) pages.heading('Failures', 15, 13);
  for (const failure of failures) pages.paragraph(failure, { ...BODY, colour: ALARM });
  drawDoubts(pages, cohort);
  drawSamples(pages, cohort);
  drawCohortPlots(pages, cohort, groupBy);
  drawPlateMaps(pages, cohort);
  drawCohortStatistics(pages, cohort);
  drawWarnings(pages, warnings);
  drawProvenance(pages, Object.entries(hashes));
  return pages.finish('Cohort report');
}
