import { sum } from 'd3-array';
import type { DrawnShape } from '../../../cytometry/gates/gate.ts';
import { pyramidOf } from '../../../learn/methods/outline/pyramid.ts';
import type { Review } from '../../gated-sample.ts';
import { cellsOf } from './canvas.ts';
import type { LearnedGate } from './model.ts';
import type { ParentView } from './parent-view.ts';
import { proposalsFor, type Proposal } from './proposal.ts';
import { reviewGate } from './review-gate.ts';
import { settled } from './settle.ts';
import { blended, formOf } from './shapes.ts';

/** A parent with fewer events shows no shape. */
export const MIN_PARENT_EVENTS = 30;

export interface FittedGate {
  shape: DrawnShape;
  /** One for each population that it makes. */
  reviews: Review[];
  /** The reference that the sample resembles most, by its place in the model. */
  like: number;
}

/** Carries each reference's shape to the sample, takes their mean, weighted by resemblance, and lets that settle. */
export function fitGate(gate: LearnedGate, view: ParentView): FittedGate {
  const { axes, lessons } = gate;
  const cells = cellsOf(
    axes,
    axes.map(({ dimension }) => view.valuesOf(dimension)),
    view.parent,
  );
  const isSparse = sum(cells.count) < MIN_PARENT_EVENTS;
  const proposals = proposalsFor(axes, lessons, pyramidOf(cells)).map((proposal) =>
    isSparse ? { ...proposal, shape: proposal.reference.shape as DrawnShape } : proposal,
  );
  const [best] = proposals;
  const alike = proposals.filter(({ shape }) => formOf(shape) === formOf(best.shape));
  const weights = alike.map(({ weight }) => weight);
  const meanOf = (values: (proposal: Proposal) => number[]): number[] =>
    axes.map((_, axis) => sum(alike, (proposal) => proposal.weight * values(proposal)[axis]) / sum(weights));
  const carried = blended(
    alike.map(({ shape }) => shape),
    weights,
  );
  const edges = meanOf(({ reference }) => reference.edges);
  const travels = meanOf(({ travel }) => travel);
  const shape = isSparse ? carried : settled(view, axes, carried, edges, travels);
  return {
    shape,
    reviews: reviewGate(gate, view, shape, proposals, isSparse),
    like: best.reference.reference,
  };
}
