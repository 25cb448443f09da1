import { ActionIcon, Button, Tooltip } from '@mantine/core';
import { IconAdjustmentsHorizontal, IconChevronDown } from '@tabler/icons-react';
import { memo, useMemo, type KeyboardEvent, type ReactNode } from 'react';
import { outlinesOf, pathOf } from '../../core/cytometry/gates/outline.ts';
import { gatesFor, versionId } from '../../core/session/document.ts';
import { run } from '../commands/run.ts';
import type { Counts } from '../engine/use-counts.ts';
import { GateMarks, gatesOn } from '../plot/GateMarks.tsx';
import { Plot } from '../plot/Plot.tsx';
import { brushed, isOutline, shapeFrom, type DrawingTool } from '../plot/draw.ts';
import { marginsOf, rulersOf, type Frame, type Point } from '../plot/frame.ts';
import { useInk } from '../plot/ink.ts';
import { handlesOf, type Handle } from '../plot/reshape.ts';
import { axesOf, axisTitle, channelOf } from '../state/axes.ts';
import { isTailored, useFocus } from '../state/focus.ts';
import { useStore } from '../state/store.ts';
import { StrokeMarks } from './BrushPanel.tsx';
import { frameFor, saveShape } from './gate-actions.ts';
import { layersOf, type NamedLayer } from './layers.ts';
import { useGestures } from './use-gestures.ts';

const STEPS: Record<string, Point> = {
  ArrowLeft: [-2, 0],
  ArrowRight: [2, 0],
  ArrowUp: [0, -2],
  ArrowDown: [0, 2],
};

const AxisPicker = memo(function AxisPicker({ frame, side }: { frame: Frame; side: 'x' | 'y' }): ReactNode {
  const axis = frame[side];
  const { left, top, bottom } = marginsOf(frame);
  const place =
    side === 'x'
      ? { left: left + frame.width / 2, top: top + frame.height + bottom - 15 }
      : { left: 14, top: top + frame.height / 2, rotate: '-90deg' };
  const title = axis ? axisTitle(frame.group, axis) : 'Histogram';
  return (
    <div className="axis-picker" style={place}>
      <Button
        variant="default"
        size="compact-sm"
        maw={frame.width - 40}
        aria-label={`${side.toUpperCase()} axis: ${title}`}
        rightSection={<IconChevronDown size={14} />}
        onMouseDown={(event) => event.preventDefault()}
        onClick={() => run(`axis-${side}`)}
      >
        {title}
      </Button>
      {axis && channelOf(frame.group, axis) && (
        <Tooltip label="Adjust the scale">
          <ActionIcon
            variant="subtle"
            color="gray"
            size={26}
            aria-label={`Scale of the ${side.toUpperCase()} axis`}
            onClick={() => run(`scale-${side}`)}
          >
            <IconAdjustmentsHorizontal size={16} />
          </ActionIcon>
        </Tooltip>
      )}
    </div>
  );
});

function Sketch({ frame, tool, points }: { frame: Frame; tool: DrawingTool; points: Point[] }): ReactNode {
  const { accent } = useInk();
  const isLine = isOutline(tool);
  const shape = isLine ? null : shapeFrom(frame, tool, points);
  const outlines = shape ? outlinesOf(frame, rulersOf(frame, shape.dimensions)!, shape) : [];
  return (
    <g
      stroke={accent}
      strokeWidth={1.8}
      fill={accent}
      fillOpacity={tool === 'quadrant' ? 0 : 0.08}
      pointerEvents="none"
    >
      <path
        d={
          tool === 'brush'
            ? pathOf(brushed(points))
            : isLine
              ? pathOf(points, false)
              : outlines.map((outline) => pathOf(outline)).join('')
        }
      />
      {tool === 'polygon' &&
        points.map(([x, y], index) => <circle key={index} cx={x} cy={y} r={index === 0 ? 6 : 2.5} />)}
    </g>
  );
}

/** Each can be reached by Tab, and moved by the arrow keys. */
function Handles({ handles, gate, colour }: { handles: Handle[]; gate: string; colour: string }): ReactNode {
  const { paper } = useInk();
  function onKeyDown(event: KeyboardEvent, { at: [x, y], dragTo, without }: Handle): void {
    const step = STEPS[event.key];
    const shape = step ? dragTo([x + step[0], y + step[1]]) : event.key === 'Delete' ? without : undefined;
    if (step || event.key === 'Delete') event.preventDefault();
    if (shape) void saveShape(gate, shape);
  }
  return handles.map((handle, index) => (
    <g key={index} data-handle={index} transform={`translate(${handle.at})`}>
      <circle
        r={handle.adds ? 2.8 : 4.5}
        fill={handle.adds ? colour : paper}
        stroke={handle.adds ? paper : colour}
        strokeWidth={handle.adds ? 1 : 2}
      />
      <circle
        data-handle={index}
        r={9}
        fill="transparent"
        role="button"
        tabIndex={0}
        aria-label={handle.adds ? 'Add a corner' : 'Handle'}
        onMouseDown={(event) => event.preventDefault()}
        onKeyDown={(event) => onKeyDown(event, handle)}
      />
    </g>
  ));
}

function Legend({ frame, layers }: { frame: Frame; layers: NamedLayer[] }): ReactNode {
  const { text, paper } = useInk();
  const entries = layers.flatMap((layer): Pick<NamedLayer, 'name' | 'colour'>[] => layer.parts ?? [layer]);
  return entries.map(({ name, colour }, index) => (
    <g key={index} transform={`translate(${frame.width - 18} ${28 + 18 * index})`} pointerEvents="none">
      <rect width={10} height={10} rx={3} fill={colour} />
      <text
        x={-6}
        y={9.5}
        textAnchor="end"
        fontSize={12}
        fill={text}
        stroke={paper}
        strokeWidth={3}
        paintOrder="stroke"
      >
        {name}
      </text>
    </g>
  ));
}

export function MainPlot({ size, counts }: { size: number; counts: Counts }): ReactNode {
  const focus = useFocus();
  const ink = useInk();
  const { view, draft, document, tool } = useStore();
  const { sample, population, selected } = focus;
  const frame = useMemo(
    () => frameFor(focus, axesOf(focus, view.axes, population), size, view.zoom),
    [focus, view.axes, population, size, view.zoom],
  );
  const gates = gatesOn(frame, gatesFor(document, sample.id, draft), population?.id ?? null);
  const editable = tool === 'select' ? gates.find(({ gate }) => gate.id === selected?.gate.id) : undefined;
  const handles = editable ? handlesOf(frame, editable.rulers, editable.shape) : [];
  const { events, sketch } = useGestures(frame, gates, handles);
  const layers = layersOf(focus, { view, draft, document }, ink, population, { main: true });

  return (
    <div className="main-plot">
      <Plot
        frame={frame}
        layers={layers}
        role="group"
        label="Main plot"
        data-drawing={tool !== 'select'}
        {...events}
      >
        <GateMarks
          frame={frame}
          gates={gates}
          counts={counts}
          selected={selected?.id}
          tailored={(gate) => isTailored(document.versions[versionId(gate, sample.id)])}
        />
        {layers.length > 1 && <Legend frame={frame} layers={layers} />}
        {tool === 'brush' && <StrokeMarks frame={frame} />}
        {editable && <Handles handles={handles} gate={editable.gate.id} colour={selected!.colour} />}
        {tool !== 'select' && sketch.length > 0 && <Sketch frame={frame} tool={tool} points={sketch} />}
      </Plot>
      <AxisPicker frame={frame} side="x" />
      <AxisPicker frame={frame} side="y" />
    </div>
  );
}
