// Gates by contests, in time that grows with the classes and not with their pairs.
import { emptyBlock, WIDTH } from '../../../../kernels/low-rank.ts';
import type { Points, Prediction } from '../../../method.ts';
import { countOf, indicesByClass, pick } from '../../../points.ts';
import { termsOf } from '../../../solvers/low-rank/blocks.ts';
import { blockScorer } from '../../../solvers/margin/surface.ts';
import type { Contests } from './contests.ts';

/** Points are taken this many at a time, so that they stay in the cache through all their contests. */
const CHUNK = 1 << 15;

/** By how much one class beats another at some of the points. Classes go by their place in `present`. */
export function marginsOver(
  { contests }: Contests,
  [own, other]: [number, number],
  points: Points,
  events: Uint32Array,
): Float32Array {
  const margins = new Float32Array(events.length);
  if (events.length === 0) return margins;
  const { origin, surface } = own < other ? contests[other][own] : contests[own][other];
  const scorer = blockScorer(surface);
  const block = emptyBlock(termsOf(points.length)).fill(1, 0, WIDTH);
  const sign = own < other ? 1 : -1;
  const squares = points.length * WIDTH;
  for (let start = 0; start < events.length; start += WIDTH) {
    const count = Math.min(WIDTH, events.length - start);
    for (let k = 0; k < points.length; k++) {
      const column = points[k];
      const centre = origin[k];
      for (let event = 0, at = (1 + k) * WIDTH; event < count; event++, at++) {
        const value = column[events[start + event]] - centre;
        block[at] = value;
        block[at + squares] = value * value;
      }
    }
    const scores = scorer(block);
    for (let event = 0; event < count; event++) margins[start + event] = sign * scores[event];
  }
  return margins;
}

/** Each point's class, and its worst contest so far. */
type Standing = Pick<Prediction, 'labels' | 'rivals' | 'leads'>;

function unopposed(labels: Uint16Array): Standing {
  return { labels, rivals: labels.slice(), leads: new Float32Array(labels.length).fill(Infinity) };
}

/** Plays each point's class against the earlier classes, or against all. */
function defend(model: Contests, points: Points, { labels, rivals, leads }: Standing, all: boolean): void {
  indicesByClass(labels, model.present.length).forEach((events, own) => {
    for (let other = 0; other < (all ? model.present.length : own); other++) {
      if (other === own) continue;
      const margins = marginsOver(model, [own, other], points, events);
      for (let place = 0; place < events.length; place++) {
        if (margins[place] >= leads[events[place]]) continue;
        leads[events[place]] = margins[place];
        rivals[events[place]] = other;
      }
    }
  });
}

/** Each class in turn challenges the holder. A class that wins all its contests is sure to come out on top. */
function knockout(model: Contests, points: Points): Standing {
  const standing = unopposed(new Uint16Array(countOf(points)));
  const { labels, rivals, leads } = standing;
  for (let challenger = 1; challenger < model.present.length; challenger++) {
    indicesByClass(labels, challenger).forEach((events, holder) => {
      const margins = marginsOver(model, [holder, challenger], points, events);
      for (let place = 0; place < events.length; place++) {
        const event = events[place];
        if (margins[place] < 0) {
          labels[event] = challenger;
          leads[event] = Infinity;
        } else if (margins[place] < leads[event]) {
          leads[event] = margins[place];
          rivals[event] = challenger;
        }
      }
    });
  }
  defend(model, points, standing, false);
  return standing;
}

/** Where no class wins every contest, the holder yields to its rival if that one's worst contest goes better. */
function settleCircles(model: Contests, points: Points, { labels, rivals, leads }: Standing): void {
  const beaten: number[] = [];
  for (let event = 0; event < leads.length; event++) if (leads[event] < 0) beaten.push(event);
  const claims = unopposed(Uint16Array.from(beaten, (event) => rivals[event]));
  defend(model, pick(points, beaten), claims, true);
  beaten.forEach((event, place) => {
    if (claims.leads[place] > leads[event]) [labels[event], rivals[event]] = [rivals[event], labels[event]];
    leads[event] = 0;
  });
}

export function decideContests(model: Contests, points: Points): Prediction {
  const { labels, rivals, leads } = unopposed(new Uint16Array(countOf(points)));
  for (let start = 0; start < labels.length; start += CHUNK) {
    const chunk = points.map((column) => column.subarray(start, start + CHUNK));
    const standing = knockout(model, chunk);
    settleCircles(model, chunk, standing);
    leads.set(standing.leads, start);
    for (let event = 0; event < standing.labels.length; event++) {
      labels[start + event] = model.present[standing.labels[event]];
      rivals[start + event] = model.present[standing.rivals[event]];
    }
  }
  return { labels, rivals, leads, doubts: [] };
}
