// How far a fitted gate can be trusted: by how much its populations would change in the other places where it might be.
import { max, min, sum } from 'd3-array';
import type { DrawnShape } from '../../../cytometry/gates/gate.ts';
import { size, type Bitset } from '../../../kernels/bitset.ts';
import { along } from '../../../learn/methods/outline/line.ts';
import type { Review } from '../../gated-sample.ts';
import { FEW_EVENTS } from '../events/review.ts';
import type { LearnedGate } from './model.ts';
import { crowdingOf, disagreement, moved, nudged, within, type ParentView } from './parent-view.ts';
import type { Proposal } from './proposal.ts';

/** With one reference, or ones that agree, a move of this much of the canvas is still ordinary. */
const ORDINARY_MOVE = 0.05;
const MAX_UNEXPLAINED = 0.1;
const MAX_DISAGREEMENT = 0.15;
/** An account of the sample with better odds than these against the best cannot be dismissed. */
const RIVAL_ODDS = 0.2;
/** A gate may be off by this much of the canvas, and by this share of the way that it was carried. */
const LEAST_SLIP = 0.01;
const SLIP = 0.25;
/** The price of a fault that moving the gate cannot show. */
const UNSEEN_FAULT = 0.8;

/** For each population, the weighted mean of its disagreement with other versions of it. */
function doubtsOf(found: Bitset[], versions: Bitset[][], weights: number[]): number[] {
  return found.map(
    (events, index) =>
      sum(versions, (sets, k) => weights[k] * disagreement(events, sets[index])) / sum(weights),
  );
}

/** One for each population that the shape makes. `isSparse` says that the parent has too few events to fit. */
export function reviewGate(
  { axes, lessons, furthest }: LearnedGate,
  view: ParentView,
  shape: DrawnShape,
  proposals: readonly Proposal[],
  isSparse: boolean,
): Review[] {
  const [best] = proposals;
  const found = within(view, shape);
  const crowding = crowdingOf(view, axes, shape);
  const slip = LEAST_SLIP + SLIP * best.distance;
  const slipped = axes.flatMap((_, axis) =>
    [-slip, slip].map((step) => within(view, nudged(axes, shape, axis, step))),
  );
  const fragility = doubtsOf(
    found,
    slipped,
    slipped.map(() => 1),
  );
  const dissent = doubtsOf(
    found,
    proposals.map((proposal) => within(view, proposal.shape)),
    // A second opinion counts even where one reference outweighs the rest.
    proposals.map(({ weight }) => Math.sqrt(weight) + 0.05),
  );
  const accounts = best.accounts.map(({ lines }) =>
    within(
      view,
      moved(axes, best.reference.shape as DrawnShape, (place, axis) => along(lines[axis], place)),
    ),
  );
  const ambiguity = doubtsOf(
    accounts[0],
    accounts,
    best.accounts.map(({ odds }) => odds),
  );
  const rivals = accounts.filter((_, k) => best.accounts[k].odds > RIVAL_ODDS);

  const isFar = min(proposals, ({ distance }) => distance)! > furthest + ORDINARY_MOVE;
  const isUnlike = min(proposals, ({ unexplained }) => unexplained)! > MAX_UNEXPLAINED;
  return found.map((events, index) => {
    const isFew = isSparse || size(events) < FEW_EVENTS;
    const firmness = (1 - fragility[index]) * (1 - dissent[index]) * (1 - ambiguity[index]);
    return {
      confidence: firmness * UNSEEN_FAULT ** (Number(isFew) + Number(isUnlike)),
      reasons: [
        isFar && 'moved further than any reference',
        isUnlike && 'unlike every reference',
        crowding[index] > 0.05 + 2 * max(lessons, (reference) => reference.crowding[index])! && 'no valley',
        isFew && 'few events',
        dissent[index] > MAX_DISAGREEMENT && 'the references disagree',
        rivals.some((sets) => disagreement(accounts[0][index], sets[index]) > MAX_DISAGREEMENT) &&
          'fits in more than one place',
      ].filter((reason) => reason !== false),
    };
  });
}
