import type { DrawnShape } from '../../../cytometry/gates/gate.ts';
import type { Pyramid } from '../../../learn/methods/outline/pyramid.ts';
import { carry, register, type Registration } from '../../../learn/methods/outline/register.ts';
import type { CanvasAxis } from './canvas.ts';
import type { ReferenceGate } from './model.ts';
import { moved } from './parent-view.ts';

/** A reference's weight falls by e for each such loss of log-likelihood per event, or each such move of the canvas. */
const MISFIT = 0.15;
const MOVE = 0.04;

/** Where one reference would put a gate. */
export interface Proposal extends Registration {
  reference: ReferenceGate;
  shape: DrawnShape;
  /** How far the reference resembles the sample, against 1 for the best. */
  weight: number;
}

/** The best first. */
export function proposalsFor(
  axes: readonly CanvasAxis[],
  lessons: readonly ReferenceGate[],
  pyramid: Pyramid,
): Proposal[] {
  const ranked = lessons
    .map((reference) => {
      const registration = register(reference, pyramid);
      const shape = moved(axes, reference.shape as DrawnShape, (place, axis) =>
        carry(reference.mixture, registration, reference.influence, axis, place),
      );
      const cost = registration.distance / MOVE - registration.logLikelihood / MISFIT;
      return { ...registration, reference, shape, cost };
    })
    .sort((a, b) => a.cost - b.cost);
  // When even the best is far away, being a little nearer says less, and an average is safer.
  const [{ cost: lowest, distance }] = ranked;
  return ranked.map(({ cost, ...proposal }) => ({
    ...proposal,
    weight: Math.exp((lowest - cost) / (1 + distance / MOVE)),
  }));
}
