// "Check my references": where the references' own gates contradict the rest.
import { sort } from 'd3-array';
import type { GatedSample } from '../../gating/gated-sample.ts';
import { FEW_EVENTS } from '../../gating/models/events/review.ts';
import { consensusOf } from '../../learn/methods/gate/margin/suspects.ts';
import { trainingSetOf, type TrainOptions } from '../train/learn-events.ts';

/** A gate needs a look if its suspect events are this share of it. */
const NOTABLE = 0.1;

export interface GateCheck {
  /** Its place among the references. */
  reference: number;
  population: string;
  path: string;
  count: number;
  /** Events in the gate that look like those outside it. */
  intruders: Uint32Array;
  /** Events outside the gate that look like those inside it. */
  missed: Uint32Array;
  /** Both kinds, as a share of the gate together with what it missed. */
  disagreement: number;
  needsLook: boolean;
}

/** Each population of each reference, the most suspect first. */
export function checkReferences(references: readonly GatedSample[], options: TrainOptions = {}): GateCheck[] {
  const { classes, labelled } = trainingSetOf(references, options);
  const checks = consensusOf(labelled, classes.count, options.seed ?? 1).flatMap((agreed, reference) => {
    const { labels, events } = labelled[reference];
    const sizes = new Uint32Array(classes.count);
    const suspects: number[] = [];
    labels.forEach((label, point) => {
      sizes[label]++;
      if (label !== agreed[point]) suspects.push(point);
    });
    return classes.populations.map(({ id, path, classes: own }): GateCheck => {
      const inside = new Set(own);
      const moving = (from: Uint16Array, to: Uint16Array): Uint32Array =>
        Uint32Array.from(
          suspects.filter((point) => inside.has(from[point]) && !inside.has(to[point])),
          (point) => events?.[point] ?? point,
        );
      const intruders = moving(labels, agreed);
      const missed = moving(agreed, labels);
      const count = own.reduce((total, label) => total + sizes[label], 0);
      const wrong = intruders.length + missed.length;
      const disagreement = wrong / Math.max(1, count + missed.length);
      const needsLook = disagreement >= NOTABLE && wrong >= FEW_EVENTS;
      return { reference, population: id, path, count, intruders, missed, disagreement, needsLook };
    });
  });
  return sort(
    checks,
    ({ needsLook }) => -needsLook,
    ({ disagreement }) => -disagreement,
  );
}
