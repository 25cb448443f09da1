import { join } from 'node:path';
import { outputsOf } from '../cytometry/gates/kinds.ts';
import { about } from '../errors.ts';
import { OutputFolder } from '../formats/output-folder.ts';
import { BATCH_FILES } from '../formats/unlisted-outputs.ts';
import type { BurdenRow } from '../operations/rank/burden.ts';
import type { TubeContents } from '../report/pdf/contents.ts';
import { counted } from '../words.ts';
import { burdenBy, gateByPlan } from './gate-task.ts';
import { hashesOf } from './plan.ts';
import type { Work } from './task.ts';

export const REPORTS_FOLDER = 'reports';

function burdenInWords({ count, events, finding, cautions }: BurdenRow): string {
  return (
    [`The ranking selects ${count} of ${counted(events, 'event')}: ${finding}`, ...cautions].join('; ') + '.'
  );
}

/** A case as the batch gated it. What people have said or signed is in the app's report. */
export async function writeCaseReport(work: Work): Promise<void> {
  const { plan, templateOf, out, task, hashes, findings } = work;
  const tubes = task.inputs.map((input, index) =>
    about(input.name, (): TubeContents => {
      const warnings = new Set<string>();
      const warn = (warning: string): unknown => warnings.add(warning);
      const { gated: outcome, tree } = gateByPlan(
        work,
        { ...input, dataset: input.dataset!, hash: hashes[index] },
        warn,
      );
      const template = templateOf(outcome.group);
      const burden = burdenBy(plan, outcome, hashes[index], warn);
      const colours = (template.tree?.gates ?? []).flatMap((own) =>
        (own.colours ?? []).map((colour, place) => [outputsOf(own)[place].id, colour] as const),
      );
      return {
        outcome: { ...outcome, tree },
        fileHash: hashes[index],
        warnings: [...warnings],
        layout: template.layout ?? {},
        details: outcome.details,
        scales: template.channels && new Map(template.channels.map(({ name, scale }) => [name, scale])),
        colours: colours.length > 0 ? new Map(colours) : undefined,
        findings: burden && [burdenInWords(burden)],
      };
    }),
  );
  const { caseReport } = await import('../report/pdf/reports.ts');
  const pdf = await caseReport({
    name: task.title!,
    tubes,
    comments: [],
    signature: null,
    hashes: hashesOf(plan),
  });
  const output = join(REPORTS_FOLDER, `${task.name}.pdf`);
  new OutputFolder(out).write(output, [pdf], BATCH_FILES);
  findings.outputs.push(output);
}
