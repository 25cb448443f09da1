import type { DrawnShape } from '../../core/cytometry/gates/gate.ts';
import { type DrawingTool, shapeFrom } from '../plot/draw.ts';
import { type Frame, panned, type Point } from '../plot/frame.ts';
import { attempt } from '../shared/messages.tsx';
import { setView } from '../state/store.ts';
import { previewShape, saveShape, applyDrawing } from './gate-actions.ts';

/** A press becomes a drag after this many pixels. */
const SLACK = 3;
/** A click this near a polygon's first corner closes it. */
const CLOSING_DISTANCE = 9;

/** What the pointer is in the middle of. Each step returns whether the gesture goes on. */
export interface Gesture {
  move(point: Point): void;
  press?(point: Point): boolean;
  release(point: Point): boolean;
  /** Enter, or a double click. */
  confirm?(): void;
  /** Backspace. */
  stepBack?(): boolean;
  /** Escape. It leaves no trace. */
  cancel(): void;
}

/** Shows the points of a gate that is being drawn. */
export type Sketch = (points: Point[]) => void;

const distance = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

function finishDrawing(frame: Frame, tool: DrawingTool, points: Point[], sketch: Sketch): void {
  const shape = shapeFrom(frame, tool, points);
  if (shape) void attempt(() => applyDrawing(tool, shape)).then(() => sketch([]));
  else sketch([]);
}

export function drawing(frame: Frame, tool: DrawingTool, start: Point, sketch: Sketch): Gesture {
  const points = [start];
  sketch([start]);
  return {
    move(point) {
      points.push(point);
      sketch([...points]);
    },
    release(point) {
      finishDrawing(frame, tool, [...points, point], sketch);
      return false;
    },
    cancel: () => sketch([]),
  };
}

/** A click for each corner. */
export function drawingPolygon(frame: Frame, start: Point, sketch: Sketch): Gesture {
  const corners = [start];
  const confirm = (): void => finishDrawing(frame, 'polygon', corners, sketch);
  sketch([start]);
  return {
    move: (point) => sketch([...corners, point]),
    press(point) {
      // The second click of a double click lands on the last corner.
      const closes =
        corners.length >= 3 &&
        (distance(point, start) < CLOSING_DISTANCE || distance(point, corners.at(-1)!) < SLACK);
      if (closes) confirm();
      else if (distance(point, corners.at(-1)!) >= SLACK) corners.push(point);
      return !closes;
    },
    release: () => true,
    confirm,
    stepBack() {
      corners.pop();
      sketch([...corners]);
      return corners.length > 0;
    },
    cancel: () => sketch([]),
  };
}

/** Counts and plots follow it, and it is saved once, at the end. */
export function reshaping(gate: string, start: Point, shapeAt: (point: Point) => DrawnShape): Gesture {
  let dragged = false;
  return {
    move(point) {
      dragged ||= distance(point, start) >= SLACK;
      if (dragged) previewShape(gate, shapeAt(point));
    },
    release(point) {
      if (dragged) void saveShape(gate, shapeAt(point));
      return false;
    },
    cancel: () => previewShape(gate, null),
  };
}

export function panning({ zoom, width, height }: Frame, [x, y]: Point): Gesture {
  return {
    move: (point) => setView({ zoom: panned(zoom, (x - point[0]) / width, (point[1] - y) / height) }),
    release: () => false,
    cancel: () => setView({ zoom }),
  };
}
