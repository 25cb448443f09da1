import { max, min, sum } from 'd3-array';
import type { DrawnShape } from '../../cytometry/gates/gate.ts';
import { size } from '../../kernels/bitset.ts';
import { carry, register } from '../../learn/registration/register.ts';
import { FEW_EVENTS, type Review } from '../autogate/review.ts';
import { cellsOf, movedOn } from './canvas.ts';
import type { LearnedGate } from './gate-model.ts';
import { MIN_PARENT_EVENTS } from './learn-gates.ts';
import { crowdingOf, disagreement, type ParentView, within } from './parent-view.ts';
import { blended, formOf, warped } from './shapes.ts';

/** A reference's weight falls by e for each such loss of log-likelihood per event, or each such move of the canvas. */
const MISFIT = 0.15;
const MOVE = 0.04;
/** With one reference, or ones that agree, a move of this much of the canvas is still ordinary. */
const ORDINARY_MOVE = 0.05;
const MAX_UNEXPLAINED = 0.1;
const MAX_DISAGREEMENT = 0.15;

export interface FittedGate {
  shape: DrawnShape;
  /** One for each population that it makes. */
  reviews: Review[];
  /** The reference that the sample resembles most, by its place in the model. */
  like: number;
}

/** Carries each reference's shape to the sample, and takes their mean, weighted by resemblance. */
export function fitGate({ axes, lessons, furthest }: LearnedGate, view: ParentView): FittedGate {
  const cells = cellsOf(
    axes,
    axes.map(({ dimension }) => view.valuesOf(dimension)),
    view.parent,
  );
  const isSparse = sum(cells.count) < MIN_PARENT_EVENTS;
  const proposals = lessons
    .map((lesson) => {
      const { mixture, influence } = lesson;
      const [drawn, registration] = [lesson.shape as DrawnShape, register(mixture, cells)];
      const move = (value: number, axis: number): number =>
        movedOn(axes[axis], drawn.dimensions[axis].scale, value, (place) =>
          carry(mixture, registration, influence, axis, place),
        );
      return {
        ...registration,
        lesson,
        shape: isSparse ? drawn : warped(drawn, move),
        cost: registration.distance / MOVE - registration.logLikelihood / MISFIT,
      };
    })
    .sort((a, b) => a.cost - b.cost);
  const [best] = proposals;
  const weights = proposals.map(({ cost }) => Math.exp(best.cost - cost));
  const alike = [...proposals.keys()].filter(
    (index) => formOf(proposals[index].shape) === formOf(best.shape),
  );
  const shape = blended(
    alike.map((index) => proposals[index].shape),
    alike.map((index) => weights[index]),
  );

  const general = [
    min(proposals, ({ distance }) => distance)! > furthest + ORDINARY_MOVE &&
      'moved further than any reference',
    min(proposals, ({ unexplained }) => unexplained)! > MAX_UNEXPLAINED && 'unlike every reference',
  ];
  const [crowding, alternatives] = [
    crowdingOf(view, axes, shape),
    proposals.map((proposal) => within(view, proposal.shape)),
  ];
  // A second opinion counts even where one reference outweighs the rest.
  const voices = weights.map((weight) => Math.sqrt(weight) + 0.05);
  const reviews = within(view, shape).map((events, index): Review => {
    const doubt = sum(alternatives, (sets, k) => voices[k] * disagreement(events, sets[index])) / sum(voices);
    const reasons = [
      ...general,
      crowding[index] > 0.05 + 2 * max(lessons, (lesson) => lesson.crowding[index])! && 'no valley',
      (isSparse || size(events) < FEW_EVENTS) && 'few events',
      doubt > MAX_DISAGREEMENT && 'the references disagree',
    ].filter((reason) => reason !== false);
    return { confidence: (1 - doubt) * (1 - crowding[index] / 2) * 0.8 ** reasons.length, reasons };
  });
  return { shape, reviews, like: best.lesson.reference };
}
