import type { ReactNode } from 'react';
import { create } from 'zustand';
import type { Patch, Stroke } from '../../core/operations/refine/strokes.ts';
import type { Events, Input, RecentSession } from '../../core/api/requests.ts';
import type { Dimension } from '../../core/cytometry/dimension.ts';
import { type Document, type Draft, EMPTY_DOCUMENT } from '../../core/session/document.ts';
import type { History } from '../../core/session/session.ts';

export type Screen =
  | 'gating'
  | 'review'
  | 'samples'
  | 'quality'
  | 'compensation'
  | 'statistics'
  | 'discover'
  | 'merge'
  | 'rank'
  | 'triage'
  | 'worklist';
export type PlotStyle = 'density' | 'dots' | 'contours';
export type Tool =
  | 'select'
  | 'rectangle'
  | 'polygon'
  | 'freehand'
  | 'ellipse'
  | 'quadrant'
  | 'range'
  | 'lasso-in'
  | 'lasso-out'
  | 'brush';

/** The population that is being gated by example. */
export interface Brush {
  /** It is in the tree once there are strokes on each side. Until then they are `waiting`. */
  gate: string;
  parent: string | null;
  waiting: Stroke[];
  mark: Stroke['mark'];
  /** Of a link that lacks its second group. */
  firstPatch: Patch | null;
  method?: string;
}
export const FRESH_BRUSH: Brush = { gate: '', parent: null, waiting: [], mark: 'in', firstPatch: null };

/** What an axis shows. Its scale is the channel's. */
export type Axis = Pick<Dimension, 'source' | 'compensation'>;

/** Without `y`, a histogram. */
export interface Axes {
  x: Axis;
  y: Axis | null;
}

/** The part of both scales that is shown: its lower left corner and its side. */
export interface Zoom {
  x: number;
  y: number;
  span: number;
}
export const WHOLE: Zoom = { x: 0, y: 0, span: 1 };

/** What is saved with the session, and restored with it. */
export interface View {
  screen: Screen;
  sample: string | null;
  /** The population on the main plot. Null is all events. */
  population: string | null;
  selected: string | null;
  /** The last axes of each population, or for all events of each group. */
  axes: Record<string, Axes>;
  style: PlotStyle;
  zoom: Zoom;
  grid: boolean;
  backgate: boolean;
  /** Edits to gates are for this sample only. */
  tailoring: boolean;
  overlaidSamples: string[];
  overlaidPopulations: string[];
  /** The keywords in the table of samples. */
  keywords: string[];
  statistics: string[];
  /** By group, the sample that lies beneath a case's plots. */
  normals: Record<string, string>;
  /** The worklist is in the order of the triage scores. */
  byTriage: boolean;
  merge: Omit<Input<'merge'>['options'], 'peaks'>;
}

export const FIRST_VIEW: View = {
  screen: 'gating',
  sample: null,
  population: null,
  selected: null,
  axes: {},
  style: 'density',
  zoom: WHOLE,
  grid: false,
  backgate: false,
  tailoring: false,
  overlaidSamples: [],
  overlaidPopulations: [],
  keywords: ['$DATE', '$CYT'],
  statistics: [],
  normals: {},
  byTriage: false,
  merge: {},
};

export interface State {
  connection: 'starting' | 'ready' | 'lost';
  recents: RecentSession[];
  session: { path: string; name: string } | null;
  document: Document;
  history: History;
  problems: Events['problems'];
  progress: Events['progress'];
  /** Rises whenever the engine's answers may have changed. */
  revision: number;
  view: View;
  tool: Tool;
  brush: Brush;
  draft: Draft | undefined;
  /** The population whose name is being typed. */
  renaming: string | null;
  copiedGate: string | null;
  /** The rows that are ticked in the table of samples. */
  ticked: string[];
  dialog: ReactNode;
}

export const useStore = create<State>(() => ({
  connection: 'starting',
  recents: [],
  session: null,
  document: EMPTY_DOCUMENT,
  history: { undo: null, redo: null },
  problems: {},
  progress: null,
  revision: 0,
  view: FIRST_VIEW,
  tool: 'select',
  brush: FRESH_BRUSH,
  draft: undefined,
  renaming: null,
  copiedGate: null,
  ticked: [],
  dialog: null,
}));

export const { getState, setState } = useStore;

export function setView(change: Partial<View>): void {
  setState(({ view }) => ({ view: { ...view, ...change } }));
}
