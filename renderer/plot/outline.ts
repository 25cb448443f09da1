// Reports draw the same outlines, so their geometry is the engine's.
export type { DrawnShape } from '../../core/cytometry/gates/gate.ts';
export * from '../../core/cytometry/gates/outline.ts';
