// Large-margin learning of structured outputs, by cutting planes around dual coordinate descent.
import { dot } from '../../../math/vector.ts';

const SWEEPS_PER_SEARCH = 5;

/** Asks that `w·gap ≥ margin`. A gap is the features of the true output less those of another. */
interface Cut {
  gap: Float64Array;
  margin: number;
}

export interface Example {
  /** The output that falls furthest short of its margin. */
  rival(w: Float64Array): Cut;
  /** The gap to the output that scores least. Only a bound needs it, and then every margin must be the same. */
  widestGap?(w: Float64Array): Float64Array;
}

export interface CutOptions {
  /** Of a unit of one example's slack. */
  cost: number;
  /** No gap may score beyond plus or minus this. */
  bound?: number;
  tolerance?: number;
  searches?: number;
}

export interface CutSolution {
  w: Float64Array;
  /** `½|w|²` plus the cost of the slacks. At the solution it meets `dual`. */
  primal: number;
  dual: number;
}

type Held = Cut & { alpha: number };

const shortfallOf = ({ gap, margin }: Cut, w: Float64Array): number => margin - dot(gap, w);

function raise(cut: Held, change: number, w: Float64Array): void {
  cut.alpha += change;
  for (let k = 0; k < w.length; k++) w[k] += change * cut.gap[k];
}

/** An example's multipliers have a fixed sum, so weight moves from one to another. It gives how far off they were. */
function exchange(cuts: readonly Held[], w: Float64Array): number {
  let up = cuts[0];
  let down = cuts[0];
  let highest = -Infinity;
  let lowest = Infinity;
  for (const cut of cuts) {
    const shortfall = shortfallOf(cut, w);
    if (shortfall > highest) [up, highest] = [cut, shortfall];
    if (cut.alpha > 0 && shortfall < lowest) [down, lowest] = [cut, shortfall];
  }
  if (!(highest > lowest)) return 0;
  let curvature = 0;
  for (let k = 0; k < w.length; k++) curvature += (up.gap[k] - down.gap[k]) ** 2;
  const change = Math.min(down.alpha, (highest - lowest) / curvature);
  raise(up, change, w);
  raise(down, -change, w);
  return highest - lowest;
}

/** A bound has no slack, so its multiplier has no cap. */
function press(wall: Held, w: Float64Array): number {
  const shortfall = shortfallOf(wall, w);
  if (wall.alpha === 0 && shortfall <= 0) return 0;
  raise(wall, Math.max(-wall.alpha, shortfall / dot(wall.gap, wall.gap)), w);
  return Math.abs(shortfall);
}

export function solveCuts(examples: readonly Example[], width: number, options: CutOptions): CutSolution {
  const { cost, bound = Infinity, tolerance = 0.01, searches = 100 } = options;
  const w = new Float64Array(width);
  // The true output holds the weight that no rival has.
  const truth: Cut = { gap: new Float64Array(width), margin: 0 };
  const sets = examples.map(() => ({ cuts: [{ ...truth, alpha: cost }], walls: [] as Held[] }));
  const settle = ({ cuts, walls }: (typeof sets)[number]): number =>
    walls.reduce((worst, wall) => Math.max(worst, press(wall, w)), cuts.length > 1 ? exchange(cuts, w) : 0);
  const admit = (held: Held[], cut: Cut, slack: number): void => {
    const most = held.reduce((worst, other) => Math.max(worst, shortfallOf(other, w)), slack);
    if (shortfallOf(cut, w) > most + tolerance / 2) held.push({ ...cut, alpha: 0 });
  };

  for (let search = 0; search < searches; search++) {
    let worst = 0;
    examples.forEach((example, k) => {
      const set = sets[k];
      set.cuts = set.cuts.filter(({ alpha, gap }) => alpha > 0 || gap === truth.gap);
      set.walls = set.walls.filter(({ alpha }) => alpha > 0);
      const rival = example.rival(w);
      admit(set.cuts, rival, 0);
      if (bound < Infinity) {
        admit(set.walls, { gap: rival.gap, margin: -bound }, 0);
        admit(set.walls, { gap: example.widestGap!(w).map((value) => -value), margin: -bound }, 0);
      }
      worst = Math.max(worst, settle(set));
    });
    if (worst <= tolerance / 2) break;
    for (let sweep = 0; sweep < SWEEPS_PER_SEARCH; sweep++) sets.forEach(settle);
  }
  const slack = examples.reduce((sum, example) => sum + Math.max(0, shortfallOf(example.rival(w), w)), 0);
  const held = sets.flatMap(({ cuts, walls }) => [...cuts, ...walls]);
  const gain = held.reduce((sum, { alpha, margin }) => sum + alpha * margin, 0);
  return { w, primal: dot(w, w) / 2 + cost * slack, dual: gain - dot(w, w) / 2 };
}
