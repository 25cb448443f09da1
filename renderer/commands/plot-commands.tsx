import {
  IconChartAreaLine,
  IconCircles,
  IconFocusCentered,
  IconGrain,
  IconLayoutGrid,
  IconPalette,
  IconZoomReset,
} from '@tabler/icons-react';
import { seriousAmong } from '../../core/cytometry/cautions.ts';
import { channelRole } from '../../core/cytometry/channel-role.ts';
import type { Scale } from '../../core/cytometry/scales/scale.ts';
import { cautionsFor } from '../../core/session/cautions.ts';
import { samplesOf } from '../../core/session/document.ts';
import { fileName } from '../../core/words.ts';
import { choose } from '../dialogs/choose.tsx';
import { showDialog } from '../dialogs/show-dialog.ts';
import { edit } from '../gating/gate-actions.ts';
import { ScaleDialog } from '../gating/ScaleDialog.tsx';
import { panned, zoomed } from '../plot/frame.ts';
import { copyPng, download, pngOf, svgOf } from '../plot/picture.ts';
import { showDone } from '../shared/messages.tsx';
import { axisChoices, axisTitle, channelOf, ownAxis } from '../state/axes.ts';
import type { Focus } from '../state/focus.ts';
import { getState, setView, WHOLE, type Axis, type PlotStyle, type State } from '../state/store.ts';
import { currentAxes, setAxes, toggled } from '../state/view.ts';
import type { Command } from './command.ts';
import { DIRECTIONS, isGating, populationChoices } from './gate-commands.tsx';

/** The y axis that a histogram replaced. */
let hiddenY: Axis | null = null;

const showsMainPlot = (state: State, { sample }: Focus): boolean =>
  isGating(state) && !state.view.grid && !state.problems[sample.id];

function showBothAxes({ group }: Focus): void {
  const fallback =
    group.channels.findLast((channel) => channelRole(channel) === 'scatter') ?? group.channels[0];
  if (!currentAxes().y)
    setAxes({ y: hiddenY && channelOf(group, hiddenY) ? hiddenY : ownAxis(fallback.name) });
}

function styleCommand(style: PlotStyle, label: string, icon: Command['icon']): Command {
  return {
    id: `style-${style}`,
    label,
    icon,
    menu: 'View',
    startsGroup: style === 'density',
    enabled: isGating,
    active: ({ view }) => view.style === style && currentAxes().y !== null,
    run(_, focus) {
      setView({ style });
      showBothAxes(focus);
    },
  };
}

function toggleHistogram(_: State, focus: Focus): void {
  const { y } = currentAxes();
  if (!y) return showBothAxes(focus);
  hiddenY = y;
  setAxes({ y: null });
}

function axisCommands(side: 'x' | 'y'): Command[] {
  const name = side.toUpperCase();
  async function chooseAxis(_: State, focus: Focus): Promise<void> {
    const choices = axisChoices(focus).map((axis) => ({
      label: axisTitle(focus.group, axis),
      axis: axis as Axis | null,
    }));
    const choice = await choose(
      `${name} axis`,
      side === 'y' ? [{ label: 'Histogram', axis: null }, ...choices] : choices,
    );
    if (choice) setAxes({ [side]: choice.axis });
  }
  async function adjustScale(_: State, { group }: Focus): Promise<void> {
    const axis = currentAxes()[side]!;
    const scale = await showDialog<Scale>((close) => <ScaleDialog axis={axis} close={close} />);
    if (scale)
      await edit({ type: 'setScale', group: group.id, channel: channelOf(group, axis)!.name, scale });
  }
  const hasScale = (state: State, { group }: Focus): boolean =>
    isGating(state) && !!currentAxes()[side] && !!channelOf(group, currentAxes()[side]!);
  return [
    {
      id: `axis-${side}`,
      label: `Choose the ${name} axis…`,
      menu: 'View',
      keys: name,
      startsGroup: side === 'x',
      enabled: isGating,
      run: chooseAxis,
    },
    {
      id: `scale-${side}`,
      label: `Adjust the ${name} scale…`,
      menu: 'View',
      keys: `shift+${name}`,
      enabled: hasScale,
      run: adjustScale,
    },
  ];
}

async function overlaySample({ document, view }: State, { group, sample }: Focus): Promise<void> {
  const others = samplesOf(document, group.id).filter((other) => other !== sample);
  const choice = await choose(
    'Overlay a sample',
    others.map(({ id, name }) => ({
      id,
      label: name,
      hint: view.overlaidSamples.includes(id) ? 'remove' : '',
    })),
  );
  if (choice) setView({ overlaidSamples: toggled(view.overlaidSamples, choice.id) });
}

async function overlayPopulation({ view }: State, { nodes }: Focus): Promise<void> {
  const choice = await choose('Overlay a population', populationChoices(nodes.values()));
  if (choice) setView({ overlaidPopulations: toggled(view.overlaidPopulations, choice.node.id) });
}

function pictureOf({ sample, population }: Focus): { svg: string; name: string } {
  const cautions = seriousAmong(cautionsFor(getState().document, sample.id));
  const parts = [sample.name, population?.name ?? 'All events'];
  return {
    svg: svgOf(
      document.querySelector('.main-plot .plot')!,
      parts.join(' › '),
      cautions.map(({ message }) => message),
    ),
    name: fileName(...parts),
  };
}

async function copyPlot(_: State, focus: Focus): Promise<void> {
  await copyPng(pngOf(pictureOf(focus).svg));
  showDone('Copied the plot.');
}

const savingPlot =
  (format: 'png' | 'svg') =>
  async (_: State, focus: Focus): Promise<void> => {
    const { svg, name } = pictureOf(focus);
    download(
      format === 'png' ? await pngOf(svg) : new Blob([svg], { type: 'image/svg+xml' }),
      `${name}.${format}`,
    );
  };

const isZoomed = (state: State): boolean => isGating(state) && state.view.zoom.span < 1;

export const PLOT_COMMANDS: Command[] = [
  styleCommand('density', 'Pseudocolour plot', IconPalette),
  styleCommand('dots', 'Dot plot', IconGrain),
  styleCommand('contours', 'Contour plot', IconCircles),
  {
    id: 'histogram',
    label: 'Histogram',
    menu: 'View',
    keys: 'H',
    icon: IconChartAreaLine,
    enabled: isGating,
    active: () => currentAxes().y === null,
    run: toggleHistogram,
  },
  {
    id: 'grid',
    label: 'This plot for all samples',
    menu: 'View',
    keys: 'G',
    icon: IconLayoutGrid,
    enabled: isGating,
    active: ({ view }) => view.grid,
    run: ({ view }) => setView({ grid: !view.grid }),
  },
  {
    id: 'backgate',
    label: 'Back-gate the population',
    menu: 'View',
    keys: 'K',
    icon: IconFocusCentered,
    enabled: isGating,
    active: ({ view }) => view.backgate,
    run: ({ view }) => setView({ backgate: !view.backgate }),
  },
  { id: 'overlay-sample', label: 'Overlay a sample…', menu: 'View', enabled: isGating, run: overlaySample },
  {
    id: 'overlay-population',
    label: 'Overlay a population…',
    menu: 'View',
    enabled: (state, { nodes }) => isGating(state) && nodes.size > 0,
    run: overlayPopulation,
  },
  {
    id: 'clear-overlays',
    label: 'Clear overlays',
    enabled: isGating,
    run: () => setView({ overlaidSamples: [], overlaidPopulations: [] }),
  },
  ...axisCommands('x'),
  ...axisCommands('y'),
  {
    id: 'zoom-in',
    label: 'Zoom in',
    menu: 'View',
    keys: '=',
    startsGroup: true,
    enabled: isGating,
    run: ({ view }) => setView({ zoom: zoomed(view.zoom, 1.4) }),
  },
  {
    id: 'zoom-out',
    label: 'Zoom out',
    menu: 'View',
    keys: '-',
    enabled: isZoomed,
    run: ({ view }) => setView({ zoom: zoomed(view.zoom, 1 / 1.4) }),
  },
  {
    id: 'zoom-reset',
    label: 'Show the whole plot',
    menu: 'View',
    keys: '0',
    icon: IconZoomReset,
    enabled: isZoomed,
    run: () => setView({ zoom: WHOLE }),
  },
  ...DIRECTIONS.map(([name, key, [dx, dy]]): Command => ({
    id: `pan-${name}`,
    label: `Pan ${name}`,
    keys: `mod+${key}`,
    enabled: isZoomed,
    run: ({ view }) => setView({ zoom: panned(view.zoom, dx / 8, -dy / 8) }),
  })),
  {
    id: 'copy-plot',
    label: 'Copy the plot',
    menu: 'Edit',
    startsGroup: true,
    enabled: showsMainPlot,
    run: copyPlot,
  },
  {
    id: 'save-png',
    label: 'Save the plot as PNG',
    menu: 'Edit',
    enabled: showsMainPlot,
    run: savingPlot('png'),
  },
  {
    id: 'save-svg',
    label: 'Save the plot as SVG',
    menu: 'Edit',
    enabled: showsMainPlot,
    run: savingPlot('svg'),
  },
];
