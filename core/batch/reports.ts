// Which reports a run calls for, and its summary.
import { basename, join } from 'node:path';
import { populationsOf } from '../cytometry/gates/tree.ts';
import { OutputFolder } from '../formats/output-folder.ts';
import { BATCH_FILES } from '../formats/unlisted-outputs.ts';
import type { CohortContents } from '../report/pdf/contents.ts';
import { distinctNames, fileName, folded } from '../words.ts';
import { hashesOf, type Plan } from './plan.ts';
import { REPORTS_FOLDER } from './report-task.ts';
import { caseIn } from './results-session.ts';
import type { Tally } from './tally.ts';
import { keyOf, type Task } from './task.ts';

const SUMMARY = 'summary';

export const SUMMARY_FILE = join(REPORTS_FOLDER, `${SUMMARY}.pdf`);

/** One for each case, with the key that its result has if it is current. */
export function reportTasks({ samples }: Tally): { task: Task; key: string }[] {
  const cases = [
    ...Map.groupBy(samples, (sample) =>
      caseIn(sample.details) ? folded(caseIn(sample.details)!) : sample,
    ).values(),
  ];
  const titles = cases.map(([{ details, name }]) => caseIn(details) || name);
  const names = distinctNames([SUMMARY, ...titles.map((title) => fileName(title))]).slice(1);
  return cases.map((tubes, index) => {
    const inputs = tubes.map(({ location, name, dataset }) => ({ path: location, name, dataset }));
    const task: Task = { kind: 'report', name: names[index], title: titles[index], inputs };
    return {
      task,
      key: keyOf(
        task,
        tubes.map(({ hash }) => hash),
      ),
    };
  });
}

/** A path that has different ranges in different groups gets none. */
function rangesOf({ samples }: Tally): Record<string, [number | null, number | null]> {
  const all = [...new Set(samples.map(({ template }) => template))].flatMap(({ tree, layout }) =>
    populationsOf(tree?.gates ?? []).map(({ id, path }) => ({ path, range: layout?.ranges?.[id] })),
  );
  return Object.fromEntries(
    [...Map.groupBy(all, ({ path }) => path)].flatMap(([path, [{ range }, ...others]]) =>
      range && others.every((other) => other.range?.join() === range.join()) ? [[path, range]] : [],
    ),
  );
}

export function summaryOf(out: string, plan: Plan, tally: Tally): CohortContents {
  const { samples, rows, warnings, failures } = tally;
  const doubtful = new Set(rows.filter(({ review }) => review?.reasons.length).map(({ sample }) => sample));
  return {
    title: basename(out),
    rows,
    samples: samples.map(({ name, details, well }) => ({
      name,
      details,
      well,
      status: doubtful.has(name) ? 'doubtful' : 'ready',
    })),
    ranges: rangesOf(tally),
    warnings: warnings.filter(([, warning]) => !tally.notes.has(warning)),
    failures: failures.map(({ message }) => message),
    hashes: hashesOf(plan),
  };
}

/** Returns the name that it was given. */
export async function writeSummary({
  out,
  contents,
}: {
  out: string;
  contents: CohortContents;
}): Promise<string> {
  const { cohortReport } = await import('../report/pdf/reports.ts');
  return new OutputFolder(out).writeBeside(SUMMARY_FILE, [await cohortReport(contents)], BATCH_FILES);
}
