import { IconChevronLeft, IconChevronRight } from '@tabler/icons-react';
import { CASE_DETAIL, plotsOf } from '../../core/session/cases.ts';
import { counted, fileName } from '../../core/words.ts';
import { askText } from '../dialogs/ask-text.tsx';
import { choose } from '../dialogs/choose.tsx';
import { call, operate } from '../engine/connection.ts';
import { showDone } from '../shared/messages.tsx';
import { detailsIn, focusOf, type Focus } from '../state/focus.ts';
import { setView, type State } from '../state/store.ts';
import { currentAxes, showGate } from '../state/view.ts';
import { currentCase, isWaiting, showCase } from '../worklist/worklist.ts';
import type { Command } from './command.ts';
import { withSavedFile } from './file-commands.ts';
import { isGating } from './gate-commands.tsx';

/** Whoever signed last in this window is likely to sign next. */
let lastSigner: string | undefined;

const isListing = ({ view }: State): boolean => view.screen === 'worklist';

async function step(by: number): Promise<void> {
  const { cases, place } = await currentCase();
  showCase(cases[place + by]);
}

async function comment(): Promise<void> {
  const { own } = await currentCase();
  const text = await askText(`Comment on ${own.name}`);
  if (text) await call('edit', { type: 'commentOnCase', id: own.id, text });
}

/** Does something that takes the case off the list, if `act` goes through with it, and goes on to the next that waits. */
async function settle(
  act: (own: Awaited<ReturnType<typeof currentCase>>['own']) => Promise<boolean>,
): Promise<void> {
  const { own, cases, place } = await currentCase();
  if (await act(own)) showCase([...cases.slice(place + 1), ...cases.slice(0, place)].find(isWaiting));
}

const sendBack = (): Promise<void> =>
  settle(async ({ id, name }) => {
    const text = await askText(`Send ${name} back`, '', {
      action: 'Send back',
      note: 'Say what is to be done.',
    });
    if (text) await call('edit', { type: 'sendBackCase', id, text });
    return text !== null;
  });

const signOff = (): Promise<void> =>
  settle(async ({ id, name, doubtful }) => {
    const { hash, user } = await call('beginSigning', { id });
    const doubts =
      doubtful.length > 0 ? `Nobody has accepted ${counted(doubtful.length, 'doubtful gate')} in it. ` : '';
    const note = `${doubts}Your name is recorded with the time, and with a hash of its data, compensation, gates and comments.`;
    const signer = await askText(`Sign off ${name}`, lastSigner ?? user, { action: 'Sign off', note });
    if (signer) await call('sign', { id, hash, signer: (lastSigner = signer) });
    return signer !== null;
  });

async function reviewCase(): Promise<void> {
  const [first] = (await currentCase()).own.doubtful;
  if (!first) return showDone('This case has no doubtful gate.');
  setView({ sample: first.sample, grid: false });
  showGate(focusOf()!.nodes.get(first.population)!);
  setView({ screen: 'review' });
}

async function groupCases(): Promise<void> {
  const { rule, specimens } = await call('specimens', {});
  if (specimens.length === 0)
    return showDone(
      `No tubes seem to belong together. Under Samples, give them a detail named ${CASE_DETAIL}.`,
    );
  const details = specimens.flatMap(({ name, samples }) =>
    samples.map((id): [string, [string, string][]] => [id, [[CASE_DETAIL, name]]]),
  );
  await call('edit', { type: 'setDetails', details });
  showDone(
    `Made ${counted(specimens.length, 'case')}, by ${rule}. Under Samples, the ${CASE_DETAIL} column can be corrected.`,
  );
}

async function cohortReport({ document }: State, { group }: Focus): Promise<void> {
  const details = detailsIn(document, group.id).map((groupBy) => ({ label: groupBy, groupBy }));
  const choice =
    details.length > 0
      ? await choose('Compare groups by', [...details, { label: 'Nothing', groupBy: undefined }])
      : { groupBy: undefined };
  if (!choice) return;
  await withSavedFile('Save the summary', `${fileName(group.name, 'summary')}.pdf`, (path) =>
    operate('reportGroup', { group: group.id }, { groupBy: choice.groupBy, to: path }),
  );
}

function addToPanel(_: State, { group, gates, population }: Focus): Promise<unknown> {
  const plots = plotsOf(group.layout ?? {}, gates, group.channels);
  const plot = { population: population?.id ?? null, ...currentAxes() };
  const others = plots.filter((other) => JSON.stringify(other) !== JSON.stringify(plot));
  return call('edit', { type: 'changeLayout', group: group.id, layout: { plots: [...others, plot] } });
}

export const CASE_COMMANDS: Command[] = [
  {
    id: 'next-case',
    label: 'Next case',
    keys: 'ArrowRight',
    icon: IconChevronRight,
    enabled: isListing,
    run: () => step(1),
  },
  {
    id: 'previous-case',
    label: 'Previous case',
    keys: 'ArrowLeft',
    icon: IconChevronLeft,
    enabled: isListing,
    run: () => step(-1),
  },
  { id: 'comment', label: 'Comment on the case…', keys: 'C', enabled: isListing, run: comment },
  {
    id: 'review-case',
    label: "Look at the case's doubtful gates",
    keys: 'R',
    enabled: isListing,
    run: reviewCase,
  },
  { id: 'send-back', label: 'Send the case back…', keys: 'B', enabled: isListing, run: sendBack },
  {
    id: 'resubmit',
    label: 'Resubmit',
    enabled: isListing,
    run: async () => call('edit', { type: 'resubmitCase', id: (await currentCase()).own.id }),
  },
  { id: 'sign-off', label: 'Sign off the case…', keys: 'Enter', enabled: isListing, run: signOff },
  { id: 'group-cases', label: 'Group tubes into cases', menu: 'Edit', run: groupCases },
  {
    id: 'add-to-panel',
    label: 'Add this plot to the review panel',
    menu: 'View',
    enabled: isGating,
    run: addToPanel,
  },
  {
    id: 'case-report',
    label: "Save the case's report…",
    menu: 'File',
    keys: 'P',
    startsGroup: true,
    enabled: isListing,
    async run() {
      const { name, samples } = (await currentCase()).own;
      await withSavedFile('Save the report', `${fileName(name)}.pdf`, (path) =>
        operate('reportCase', { samples }, { to: path }),
      );
    },
  },
  { id: 'cohort-report', label: 'Save a summary of the group…', menu: 'File', run: cohortReport },
];
