import { useWindowEvent } from '@mantine/hooks';
import { useEffect, useRef, useState, type ComponentProps, type MouseEvent } from 'react';
import { heldIn } from '../../core/cytometry/gates/outline.ts';
import type { ShownGate } from '../plot/GateMarks.tsx';
import { marginsOf, zoomed, type Frame, type Point } from '../plot/frame.ts';
import { moved, type Handle } from '../plot/reshape.ts';
import { focusOf } from '../state/focus.ts';
import { getState, setView, useStore } from '../state/store.ts';
import { goInside } from '../state/view.ts';
import { saveShape } from './gate-actions.ts';
import { drawing, drawingPolygon, panning, reshaping, type Gesture } from './gestures.ts';

/** Turns the pointer's events on the main plot into gestures. `handles` are those of the selected gate. */
export function useGestures(
  frame: Frame,
  gates: ShownGate[],
  handles: Handle[],
): { events: ComponentProps<'svg'>; sketch: Point[] } {
  const gesture = useRef<Gesture | null>(null);
  /** What the last press was on. Once the pointer is captured, its events no longer say. */
  const pressed = useRef<{ handle?: Handle; population?: string }>({});
  const [sketch, setSketch] = useState<Point[]>([]);

  function cancel(): void {
    gesture.current?.cancel();
    gesture.current = null;
  }
  const plotKey = useStore(({ tool, view }) =>
    JSON.stringify([tool, view.sample, view.population, frame.x, frame.y, frame.width]),
  );
  useEffect(() => cancel, [plotKey]);

  useWindowEvent(
    'keydown',
    (event) => {
      const current = gesture.current;
      if (!current) return;
      // No command may change the sample or the gates under a gesture.
      event.stopPropagation();
      if (event.key === 'Escape') cancel();
      else if (event.key === 'Backspace' && current.stepBack?.() === false) gesture.current = null;
      else if (event.key === 'Enter' && current.confirm) {
        event.preventDefault();
        current.confirm();
        gesture.current = null;
      }
    },
    { capture: true },
  );

  function pointOf({ currentTarget, clientX, clientY }: MouseEvent): Point {
    const box = currentTarget.getBoundingClientRect();
    const { left, top } = marginsOf(frame);
    return heldIn(frame, [clientX - box.left - left, clientY - box.top - top]);
  }

  function begin(event: MouseEvent): Gesture | null {
    const point = pointOf(event);
    const { tool } = getState();
    const focus = focusOf()!;
    const { gate: population, handle: index } = (event.target as SVGElement).dataset;
    const handle: Handle | undefined = handles[Number(index)];
    pressed.current = tool === 'select' ? { handle, population } : {};
    if (event.button === 1) return panning(frame, point);
    if (tool !== 'select')
      return tool === 'polygon'
        ? drawingPolygon(frame, point, setSketch)
        : drawing(frame, tool, point, setSketch);
    if (handle) return reshaping(focus.selected!.gate.id, point, handle.dragTo);
    // Under review there is always a gate in question.
    if (population || getState().view.screen !== 'review') setView({ selected: population ?? null });
    const shown = gates.find(({ gate }) => gate.id === focus.nodes.get(population ?? '')?.gate.id);
    return shown
      ? reshaping(shown.gate.id, point, (to) => moved(shown.rulers, shown.shape, point, to))
      : panning(frame, point);
  }

  const events: ComponentProps<'svg'> = {
    onPointerDown(event) {
      if (event.button > 1) return;
      event.currentTarget.setPointerCapture(event.pointerId);
      if (!gesture.current) gesture.current = begin(event);
      else if (gesture.current.press?.(pointOf(event)) === false) gesture.current = null;
    },
    onPointerMove: (event) => gesture.current?.move(pointOf(event)),
    onPointerUp(event) {
      if (gesture.current?.release(pointOf(event)) === false) gesture.current = null;
    },
    onPointerCancel: cancel,
    onDoubleClick() {
      const { handle, population } = pressed.current;
      const { nodes, selected } = focusOf()!;
      if (handle?.adds) void saveShape(selected!.gate.id, handle.dragTo(handle.at));
      else if (handle?.without) void saveShape(selected!.gate.id, handle.without);
      else if (population) goInside(nodes.get(population)!);
    },
    onWheel(event) {
      const [x, y] = pointOf(event);
      if (!gesture.current)
        setView({
          zoom: zoomed(frame.zoom, Math.exp(-event.deltaY / 500), [x / frame.width, 1 - y / frame.height]),
        });
    },
  };
  return { events, sketch };
}
