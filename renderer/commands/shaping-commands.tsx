// Populations that are found, and not drawn.
import { IconBrush, IconScissors } from '@tabler/icons-react';
import { showDialog } from '../dialogs/show-dialog.ts';
import { operate } from '../engine/connection.ts';
import { SplitDialog, type SplitChoice } from '../gating/SplitDialog.tsx';
import { pickUpBrush } from '../gating/brush.ts';
import { showNotes } from '../shared/messages.tsx';
import { axesOfGate, markerOf } from '../state/axes.ts';
import { focusOf, type Focus } from '../state/focus.ts';
import { getState, setState, setView, type State } from '../state/store.ts';
import { currentAxes, showPlot } from '../state/view.ts';
import type { Command } from './command.ts';
import { isGating } from './gate-commands.tsx';

async function split({ sample, selected, population }: Focus, choice: SplitChoice): Promise<void> {
  const whole = selected ?? population;
  const before = getState().document.gates;
  const { notes } = await operate(
    'split',
    { samples: [sample.id] },
    {
      population: whole?.id ?? null,
      ...choice,
    },
  );
  const { nodes } = focusOf()!;
  const axes = choice.channels
    ? currentAxes()
    : axesOfGate([...nodes.values()].find(({ gate }) => !before[gate.id])!.gate)!;
  setState({ tool: 'select' });
  setView({ style: 'dots', grid: false });
  showPlot(nodes.get(whole?.id ?? '') ?? null, axes, null);
  showNotes('Splitting', notes);
}

async function askAndSplit(_: State, focus: Focus): Promise<void> {
  const { x, y } = currentAxes();
  const axes = (y ? [x, y] : [x]).filter(({ source }) => typeof source === 'string');
  const plotted = {
    channels: axes.map(({ source }) => source as string),
    title: `${axes.map((axis) => markerOf(focus.group, axis)).join(' and ')} only`,
  };
  const name = (focus.selected ?? focus.population)?.name ?? 'all events';
  const choice = await showDialog<SplitChoice>((close) => (
    <SplitDialog name={name} plotted={plotted} close={close} />
  ));
  if (choice) await split(focus, choice);
}

const isIdle = (state: State): boolean => isGating(state) && state.progress === null;

export const SHAPING_COMMANDS: Command[] = [
  {
    id: 'tool-brush',
    label: 'Gate by example',
    menu: 'Gate',
    keys: 'W',
    icon: IconBrush,
    startsGroup: true,
    enabled: ({ view }) => view.screen === 'gating' && currentAxes().y !== null,
    active: ({ tool }) => tool === 'brush',
    run: (state, focus) => (state.tool === 'brush' ? undefined : pickUpBrush(state, focus)),
  },
  {
    id: 'split',
    label: 'Split this population',
    menu: 'Gate',
    keys: 'D',
    icon: IconScissors,
    enabled: isIdle,
    run: (_, focus) => split(focus, { count: 2 }),
  },
  {
    id: 'split-into',
    label: 'Split into several…',
    menu: 'Gate',
    keys: 'shift+D',
    enabled: isIdle,
    run: askAndSplit,
  },
];
