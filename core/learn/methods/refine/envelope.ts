// Where a class can be: the mean over several chains of boxes, each of which covers the class's marks.
import { range } from 'd3-array';
import type { Random } from '../../../math/random.ts';
import type { Points } from '../../method.ts';
import { countOf } from '../../points.ts';
import { type Binned, binnerFor } from './bins.ts';
import { type BoxChain, boxChainOf, type BoxSets } from './boxes.ts';
import { tellingFeatures } from './relevance.ts';
import { along, slantsBetween } from './slants.ts';

const MOST_FEATURES = 14;
const MOST_BOXES = 4;
/** The marks that are left over get a box of their own if they are this many, and this share. Fewer are strays. */
const FEWEST_MARKS = 3;
const LEAST_SHARE = 0.15;

export interface Envelope {
  /** The share of the boxes that hold each point of the sample, each of the class's marks, and each other mark. */
  sample: Float64Array;
  own: Float64Array;
  rivals: Float64Array;
  /** For each feature, from 0 to 1, how much the boxes rest on it. */
  relevance: number[];
}

/** A population may be several clouds, with others between them. */
function covering(sets: BoxSets, caution: number, random: Random): BoxChain {
  const whole = boxChainOf(sets, caution, random);
  const [sample, own, rivals] = sets;
  for (let boxes = 1; boxes < MOST_BOXES; boxes++) {
    const left = range(own[0].length).filter((mark) => whole.shares[1][mark] < 0.5);
    if (left.length < Math.max(FEWEST_MARKS, LEAST_SHARE * own[0].length)) break;
    const leftOver = own.map((bins) => Uint8Array.from(left, (mark) => bins[mark]));
    const { shares, relevance } = boxChainOf([sample, leftOver, rivals], caution, random);
    whole.shares.forEach((held, set) =>
      shares[set].forEach((share, place) => {
        const point = set === 1 ? left[place] : place;
        held[point] = Math.max(held[point], share);
      }),
    );
    whole.relevance = relevance.map((value, feature) => Math.max(value, whole.relevance[feature]));
  }
  return whole;
}

/** `bins` are those of the `whole` sets: the sample, the class's marks and the other marks. */
export function envelopeOf(
  whole: Points[],
  bins: Binned[],
  { caution, chains }: { caution: number; chains: number },
  random: Random,
): Envelope {
  const features = tellingFeatures(whole, MOST_FEATURES);
  const sets = whole.map((points) => features.map((feature) => points[feature]));
  const slants = slantsBetween(sets[1], sets[2]);
  const slanted = slants.map((slant) => {
    const projected = sets.map((points) => [along(points, slant)]);
    return projected.map(binnerFor(projected[0], projected.slice(1)));
  });
  const [sample, own, rivals] = bins.map((upright, set) => [
    ...features.map((feature) => upright[feature]),
    ...slanted.flatMap((each) => each[set]),
  ]);

  const shares = sets.map((points) => new Float64Array(countOf(points)));
  const relevance = sample.map(() => 0);
  for (let chain = 0; chain < chains; chain++) {
    const drawn = covering([sample, own, rivals], caution, random);
    drawn.shares.forEach((held, set) => {
      for (let point = 0; point < held.length; point++) shares[set][point] += held[point] / chains;
    });
    drawn.relevance.forEach((value, feature) => (relevance[feature] += value / chains));
  }
  relevance.splice(features.length).forEach((value, slant) => {
    for (const feature of slants[slant].features) relevance[feature] = Math.max(relevance[feature], value);
  });
  return {
    sample: shares[0],
    own: shares[1],
    rivals: shares[2],
    relevance: whole[0].map((_, feature) => relevance[features.indexOf(feature)] ?? 0),
  };
}
