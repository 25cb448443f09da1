// A case report from top to bottom.
import { sum } from 'd3-array';
import { standingOf } from '../../session/cases.ts';
import { counted } from '../../words.ts';
import { warningsOf, type CaseContents, type TubeContents } from './contents.ts';
import { timeText } from './figures.ts';
import { ALARM, MUTED, NOTE, Pages } from './pages.ts';
import { drawProvenance } from './provenance.ts';
import { isolated } from './runs.ts';
import { drawTube, needsLook, rowsOf } from './tube-section.ts';

type SignOff = CaseContents['signature'];

function statusOf(signature: SignOff): string {
  return signature ? (signature.changed ? 'Changed since signing' : 'Signed') : 'Not signed';
}

function drawSignOff(pages: Pages, signature: SignOff): void {
  const status = statusOf(signature);
  if (!signature) return pages.banner(status, '', MUTED, '#f4f5f6');
  const { signer, user, time, changed } = signature;
  const by = `by ${isolated(signer)} (account ${isolated(user)}) on ${timeText(time)}`;
  if (!changed) return pages.banner(status, `Signed off ${by}.`, '#1b6b3a', '#eef8f1');
  pages.banner(
    status,
    `The sign-off ${by} does not cover this report. The case has changed since, and must be reviewed again.`,
    ALARM,
    '#fdecea',
    16,
  );
}

/** What a reader of the first page alone must not miss. */
function summaryOf(tubes: TubeContents[]): string {
  const all = tubes.flatMap((tube) => [...rowsOf(tube)].map(([id, row]) => ({ tube, id, row })));
  const counts: [count: number, noun: string, rest: string][] = [
    [
      sum(all, ({ tube, id, row }) => (standingOf(row.percentOfParent, tube.layout.ranges?.[id]) ? 1 : 0)),
      'population',
      ' outside the reference range',
    ],
    [sum(all, ({ tube, id, row }) => Number(needsLook(tube, id, row))), 'learned gate', ' in doubt'],
    [sum(all, ({ row }) => Number(row.imputed.length > 0)), 'population', ' resting on imputed values'],
    [sum(tubes, (tube) => warningsOf(tube).serious.length), 'warning', ''],
  ];
  const present = counts
    .filter(([count]) => count > 0)
    .map(([count, noun, rest]) => counted(count, noun) + rest);
  return [counted(tubes.length, 'tube'), ...present].join(' · ');
}

export function casePages({ name, tubes, comments, signature, hashes }: CaseContents): Promise<Uint8Array> {
  const pages = new Pages(name);
  pages.paragraph('Flow cytometry case report', { size: 9, colour: MUTED });
  pages.paragraph(name, { size: 18, bold: true });
  pages.paragraph(summaryOf(tubes));
  pages.y += 3;
  drawSignOff(pages, signature);
  tubes.forEach((tube, index) => {
    if (index > 0) pages.newPage();
    const place = tubes.length > 1 ? ` ${index + 1} of ${tubes.length}` : '';
    drawTube(pages, tube, `Tube${place}: ${isolated(tube.outcome.sample.name)}`);
  });
  if (comments.length > 0) pages.heading('Comments', 40, 13);
  for (const { time, user, text } of comments) {
    pages.need(30);
    pages.paragraph(`${timeText(time)} · ${isolated(user)}`, NOTE);
    pages.y -= 3;
    pages.paragraph(text);
  }
  pages.heading('Sign-off', 70, 13);
  drawSignOff(pages, signature);
  const signed: [string, string][] = signature ? [['What was signed', signature.hash]] : [];
  const files = tubes.map(({ outcome, fileHash }): [string, string] => [
    `File of ${isolated(outcome.sample.name)}`,
    fileHash,
  ]);
  drawProvenance(pages, [...signed, ...Object.entries(hashes), ...files]);
  return pages.finish(statusOf(signature), signature?.changed ? { bold: true, colour: ALARM } : {});
}
