import {
  IconArrowsHorizontal,
  IconCircleMinus,
  IconCirclePlus,
  IconLasso,
  IconLayersIntersect,
  IconOvalVertical,
  IconPointer,
  IconPolygon,
  IconRectangle,
  IconBorderInner,
} from '@tabler/icons-react';
import type { ShapeOf } from '../../core/cytometry/gates/gate.ts';
import { isCombination } from '../../core/cytometry/gates/kinds.ts';
import { dependentsOf } from '../../core/session/document.ts';
import { PALETTE } from '../../core/session/palette.ts';
import { choose } from '../dialogs/choose.tsx';
import { showDialog } from '../dialogs/show-dialog.ts';
import { BooleanDialog } from '../gating/BooleanDialog.tsx';
import { addGate, applyDrawing, edit, frameFor, saveShape } from '../gating/gate-actions.ts';
import { centralPoints, type DrawingTool, isLasso, isOutline, shapeFrom } from '../plot/draw.ts';
import type { Point } from '../plot/frame.ts';
import { gatesOn } from '../plot/GateMarks.tsx';
import { centreOf, moved, stretched } from '../plot/reshape.ts';
import { showDone } from '../shared/messages.tsx';
import { type Focus, isModelled, type Node } from '../state/focus.ts';
import { setState, setView, type State, type Tool } from '../state/store.ts';
import { currentAxes, goInside, showGate, stepPopulation } from '../state/view.ts';
import type { Command } from './command.ts';

/** Keyboard edits are worked out on a plot of this size. */
const SIZE = 500;
const COLOUR_NAMES = [
  'Vermilion',
  'Blue',
  'Green',
  'Pink',
  'Orange',
  'Sky blue',
  'Purple',
  'Olive',
  'Rose',
  'Violet',
];

export const DIRECTIONS: [name: string, key: string, step: Point][] = [
  ['left', 'ArrowLeft', [-1, 0]],
  ['right', 'ArrowRight', [1, 0]],
  ['up', 'ArrowUp', [0, -1]],
  ['down', 'ArrowDown', [0, 1]],
];

export const isGating = ({ view }: State): boolean => view.screen === 'gating' || view.screen === 'review';
/** The population that commands act on. */
export const targetOf = ({ selected, population }: Focus): Node => (selected ?? population)!;
export const hasTarget = (state: State, focus: Focus): boolean => isGating(state) && targetOf(focus) !== null;
const hasSelection = (state: State, { selected }: Focus): boolean => isGating(state) && selected !== null;
const hasOwnShape = (state: State, focus: Focus): boolean =>
  hasTarget(state, focus) && targetOf(focus).version !== undefined;

export function populationChoices(
  nodes: Iterable<Node>,
): { label: string; hint: string; colour: string; node: Node }[] {
  return [...nodes].map((node) => ({
    label: node.name,
    hint: node.path.slice(0, -node.name.length - 1),
    colour: node.colour,
    node,
  }));
}

function toolCommand(tool: Tool, label: string, keys: string, icon: Command['icon']): Command {
  const needsTwoAxes = isOutline(tool) || tool === 'ellipse';
  return {
    id: `tool-${tool}`,
    label,
    keys,
    icon,
    menu: 'Gate',
    enabled: (state, focus) =>
      isGating(state) &&
      (!needsTwoAxes || currentAxes().y !== null) &&
      (!isLasso(tool) || isModelled(focus.selected)),
    active: (state) => state.tool === tool,
    run() {
      setState({ tool });
      setView({ grid: false });
    },
  };
}

function placeGate({ tool, view }: State, focus: Focus): unknown {
  const frame = frameFor(focus, currentAxes(), SIZE, view.zoom);
  const shape = shapeFrom(frame, tool as DrawingTool, centralPoints(frame, tool as DrawingTool));
  return shape && applyDrawing(tool as DrawingTool, shape);
}

/** Moves or resizes the selected gate by a small step. A key that repeats goes on from the unsaved shape. */
function adjusting(way: 'move' | 'resize', [dx, dy]: Point): Command['run'] {
  return ({ view, draft }, focus) => {
    const frame = frameFor(focus, currentAxes(), SIZE, view.zoom);
    const { gate } = focus.selected!;
    const [shown] = gatesOn(
      frame,
      [draft?.gate?.id === gate.id ? { ...gate, shape: draft.gate.shape } : gate],
      focus.population?.id ?? null,
    );
    if (!shown) return undefined;
    const { rulers, shape } = shown;
    const [x, y] = centreOf(frame, rulers, shape);
    return saveShape(
      gate.id,
      way === 'move'
        ? moved(rulers, shape, [x, y], [x + 2 * dx, y + 2 * dy])
        : stretched(frame, rulers, shape, [1.04 ** dx, 1.04 ** -dy]),
    );
  };
}

async function addBoolean(): Promise<void> {
  const result = await showDialog<{ name: string; shape: ShapeOf<'boolean'> }>((close) => (
    <BooleanDialog close={close} />
  ));
  if (result) await addGate(result.shape, result.name);
}

async function recolour(_: State, focus: Focus): Promise<void> {
  const choice = await choose(
    'Colour',
    PALETTE.map((colour, index) => ({ label: COLOUR_NAMES[index], colour })),
  );
  if (choice)
    await edit({ type: 'recolourPopulation', population: targetOf(focus).id, colour: choice.colour });
}

async function moveGate(_: State, focus: Focus): Promise<void> {
  const { gate } = targetOf(focus);
  const below = dependentsOf(focus.gates, gate);
  const choice = await choose(`Move ${gate.name} into`, [
    { label: 'All events', node: null },
    ...populationChoices(focus.nodes.values().filter((node) => !below.includes(node.gate))),
  ]);
  if (choice) await edit({ type: 'moveGate', gate: gate.id, parent: choice.node?.id ?? null });
}

function copyGate(_: State, focus: Focus): void {
  setState({ copiedGate: targetOf(focus).gate.id });
  showDone(`Copied ${targetOf(focus).gate.name}. Go inside a population, and paste it there.`);
}

export const GATE_COMMANDS: Command[] = [
  toolCommand('select', 'Select and move', 'V', IconPointer),
  toolCommand('rectangle', 'Rectangle gate', 'R', IconRectangle),
  toolCommand('polygon', 'Polygon gate', 'P', IconPolygon),
  toolCommand('freehand', 'Freehand gate', 'F', IconLasso),
  toolCommand('ellipse', 'Ellipse gate', 'E', IconOvalVertical),
  toolCommand('quadrant', 'Quadrant gate', 'Q', IconBorderInner),
  toolCommand('range', 'Range gate', 'A', IconArrowsHorizontal),
  toolCommand('lasso-in', 'Lasso events into the population', 'I', IconCirclePlus),
  toolCommand('lasso-out', 'Lasso events out of the population', 'O', IconCircleMinus),
  {
    id: 'clear-lassos',
    label: "Clear the population's lassos",
    enabled: (state, { selected }) => isGating(state) && isModelled(selected),
    run: (_, { selected }) =>
      saveShape(selected!.gate.id, { ...(selected!.gate.shape as ShapeOf<'modelled'>), corrections: [] }),
  },
  {
    id: 'tool-boolean',
    label: 'Boolean gate…',
    menu: 'Gate',
    keys: 'B',
    icon: IconLayersIntersect,
    enabled: (state, { nodes }) => isGating(state) && nodes.size > 0,
    run: addBoolean,
  },
  {
    id: 'place-gate',
    label: 'Place the gate in the middle',
    keys: 'Enter',
    enabled: (state) => isGating(state) && state.tool !== 'select',
    run: placeGate,
  },
  {
    id: 'deselect',
    label: 'Put down the tool, or deselect',
    keys: 'Escape',
    enabled: isGating,
    run: ({ tool }) => (tool === 'select' ? setView({ selected: null }) : setState({ tool: 'select' })),
  },

  {
    id: 'go-inside',
    label: 'Go inside',
    menu: 'Gate',
    keys: 'Enter',
    startsGroup: true,
    enabled: hasSelection,
    run: (_, { selected }) => goInside(selected),
  },
  {
    id: 'go-out',
    label: 'Go out to the parent',
    menu: 'Gate',
    keys: 'Backspace',
    enabled: (state, { population }) => isGating(state) && population !== null,
    run: (_, { population, nodes }) =>
      isCombination(population!.gate.shape)
        ? goInside(nodes.get(population!.parent ?? '') ?? null)
        : showGate(population),
  },
  {
    id: 'next-population',
    label: 'Next population',
    keys: ']',
    enabled: isGating,
    run: () => stepPopulation(1),
  },
  {
    id: 'previous-population',
    label: 'Previous population',
    keys: '[',
    enabled: isGating,
    run: () => stepPopulation(-1),
  },
  {
    id: 'rename',
    label: 'Rename',
    menu: 'Gate',
    keys: 'F2',
    enabled: (state, focus) => state.view.screen === 'gating' && hasTarget(state, focus),
    run: (_, focus) => setState({ renaming: targetOf(focus).id }),
  },
  { id: 'recolour', label: 'Change colour…', menu: 'Gate', enabled: hasTarget, run: recolour },
  { id: 'copy-gate', label: 'Copy gate', menu: 'Gate', keys: 'mod+C', enabled: hasTarget, run: copyGate },
  {
    id: 'paste-gate',
    label: 'Paste gate on the plot',
    menu: 'Gate',
    keys: 'mod+V',
    enabled: (state) => isGating(state) && (state.copiedGate ?? '') in state.document.gates,
    run: ({ copiedGate }, { group, population }) =>
      edit({ type: 'copyGate', gate: copiedGate!, group: group.id, parent: population?.id ?? null }),
  },
  { id: 'move-gate', label: 'Move to another parent…', menu: 'Gate', enabled: hasTarget, run: moveGate },
  {
    id: 'delete-gate',
    label: 'Delete gate',
    menu: 'Gate',
    keys: 'Delete',
    enabled: hasSelection,
    run: (_, { selected }) => edit({ type: 'deleteGate', gate: selected!.gate.id }),
  },

  {
    id: 'tailoring',
    label: 'This sample only',
    menu: 'Gate',
    keys: 'T',
    startsGroup: true,
    enabled: isGating,
    active: ({ view }) => view.tailoring,
    run: ({ view }) => setView({ tailoring: !view.tailoring }),
  },
  {
    id: 'tailor',
    label: 'Tailor to this sample',
    menu: 'Gate',
    enabled: (state, focus) =>
      hasTarget(state, focus) && !targetOf(focus).tailored && !isCombination(targetOf(focus).gate.shape),
    run: (_, focus) =>
      edit({
        type: 'reshapeGate',
        gate: targetOf(focus).gate.id,
        shape: targetOf(focus).gate.shape,
        sample: focus.sample.id,
      }),
  },
  {
    id: 'reset-gate',
    label: "Reset to the group's gate",
    menu: 'Gate',
    enabled: hasOwnShape,
    run: (_, focus) => edit({ type: 'resetGate', gate: targetOf(focus).gate.id, samples: [focus.sample.id] }),
  },
  {
    id: 'share-gate',
    label: 'Use this gate for all samples',
    menu: 'Gate',
    enabled: hasTarget,
    run: (_, focus) => edit({ type: 'shareGate', gate: targetOf(focus).gate.id, sample: focus.sample.id }),
  },

  ...DIRECTIONS.flatMap(([name, key, step], index): Command[] => [
    {
      id: `nudge-${name}`,
      label: `Nudge the gate ${name}`,
      keys: `shift+${key}`,
      enabled: hasSelection,
      run: adjusting('move', step),
    },
    {
      id: `resize-${name}`,
      label: `Make the gate ${['narrower', 'wider', 'taller', 'shorter'][index]}`,
      keys: `alt+shift+${key}`,
      enabled: hasSelection,
      run: adjusting('resize', step),
    },
  ]),
];
