// How unlike the normal points a point is, from its nearest neighbours.
import { mean, range } from 'd3-array';
import * as z from 'zod';
import { nearest } from '../../../kernels/neighbours.ts';
import { seededRandom } from '../../../math/random.ts';
import { sortedQuantile } from '../../../math/vector.ts';
import type { Points, RankMethod } from '../../method.ts';
import { countOf, pick, thinnedTo } from '../../points.ts';
import { fitDiagonalMixture, logDensities, type Component } from '../../solvers/alignment/mixture.ts';
import { boundedNumber } from '../../solvers/low-rank/classifier.ts';
import { indicesWhere } from '../../solvers/mixture/observations.ts';
import { componentSchema } from '../gate/kernel-transfer/model.ts';

const KEPT_POINTS = 20_000;
/** Points are kept in whole steps of this many to a spread, which makes a model a third of the size. */
const GRAIN = 200;
/** In spreads. It keeps the ratio of two distances finite among identical points. */
const LEAST_DISTANCE = 0.02;
/** Only points that are sparser than one of these shares of the normal ones are searched: the largest that suits the budget. */
const SPARSE_SHARES = [0.2, 0.1, 0.05, 0.02, 0.01];
const BUDGET_POINTS = 8000;
/** In spreads. Distances well under it are within the cytometer's noise, and their ratio means little. */
const NOISE_DISTANCE = 1;
/** At 1 the score is a pure ratio, which a dense cloud that has shifted a little raises too. */
const OWN_WEIGHT = 0.75;
const SCREEN_COMPONENTS = 64;
const BATCH_QUERIES = 1 << 17;

interface Normals {
  neighbours: number;
  /** In steps of the grain. A column is packed as text where it can be, since a session copies and hashes its models often. */
  columns: (number[] | string)[];
  /** That of the space which the points fill, by Levina and Bickel's estimate. */
  dimension: number;
  screen: Component[];
  /** The screen's log density at each of `SPARSE_SHARES`. */
  sparse: number[];
}

/** As 16-bit little-endian integers in Base64. */
function packed(steps: number[]): number[] | string {
  if (steps.some((step) => Math.abs(step) >= 2 ** 15)) return steps;
  const bytes = Buffer.alloc(2 * steps.length);
  steps.forEach((step, point) => bytes.writeInt16LE(step, 2 * point));
  return bytes.toString('base64');
}

function unpacked(column: number[] | string): Float64Array {
  if (typeof column !== 'string') return Float64Array.from(column);
  const bytes = Buffer.from(column, 'base64');
  return new Float64Array(bytes.length >> 1).map((_, point) => bytes.readInt16LE(2 * point));
}

const lengthOf = (column: number[] | string): number =>
  typeof column === 'string' ? Buffer.byteLength(column, 'base64') >> 1 : column.length;

const pointsOf = ({ columns }: Pick<Normals, 'columns'>): Points =>
  columns.map((column) => unpacked(column).map((steps) => steps / GRAIN));

/** Each query's mean distance to its nearest points, after the first `skipped`. */
function reachOf(points: Points, queries: Points, wanted: number, skipped = 0): Float64Array {
  const count = Math.max(1, Math.min(wanted + skipped, countOf(points)));
  const reaches = new Float64Array(countOf(queries));
  for (let first = 0; first < reaches.length; first += BATCH_QUERIES) {
    const columns = queries.map((column) => column.subarray(first, first + BATCH_QUERIES));
    const { distances } = nearest({ columns: points }, { columns }, { count });
    for (let query = 0; query < countOf(columns); query++) {
      let total = 0;
      for (let place = skipped; place < count; place++) total += distances[query * count + place];
      reaches[first + query] = LEAST_DISTANCE + total / Math.max(1, count - skipped);
    }
  }
  return reaches;
}

function normalsOf(background: Points, neighbours: number): Normals {
  const columns = thinnedTo(background, KEPT_POINTS).map((column) =>
    packed(Array.from(column, (value) => Math.round(value * GRAIN) + 0)),
  );
  const points = pointsOf({ columns });
  const [near, far] = [1, 4].map((times) => reachOf(points, thinnedTo(points, 500), times * neighbours, 1));
  const growth = mean(range(near.length), (point) => Math.log(far[point] / near[point]))!;
  const screen = fitDiagonalMixture(
    points,
    Math.min(SCREEN_COMPONENTS, Math.ceil(countOf(points) / 40)),
    seededRandom(1),
  );
  const densities = logDensities(screen, points).sort();
  const sparse = SPARSE_SHARES.map((share) => sortedQuantile(densities, share));
  return {
    neighbours,
    columns,
    dimension: Math.min(points.length, Math.log(4) / Math.max(1e-3, growth)),
    screen,
    sparse,
  };
}

/** Points that the screen clears score under all others, and lower the denser their place. */
function screened(
  { screen, sparse }: Normals,
  points: Points,
  score: (searched: Points) => Float64Array,
): Float64Array {
  const cut = sparse.at(SPARSE_SHARES.findIndex((share) => share * countOf(points) <= BUDGET_POINTS))!;
  const densities = logDensities(screen, points);
  const searched = indicesWhere(densities.length, (point) => densities[point] < cut);
  const scores = Float64Array.from(densities).map(
    (density) => Math.log(LEAST_DISTANCE) + (cut - density) / 100,
  );
  if (searched.length > 0)
    score(pick(points, searched)).forEach((own, place) => (scores[searched[place]] = own));
  return scores;
}

const shared: Omit<RankMethod<{ neighbours: number }, Normals>, 'id' | 'name' | 'scores'> = {
  job: 'rank',
  question: 'unlike',
  parameters: z.object({
    neighbours: z.int().min(1).max(100).default(10).describe('How many nearest events count'),
  }),
  modelSchema: (features) =>
    z
      .strictObject({
        neighbours: z.int().min(1).max(100),
        columns: z.array(z.union([z.base64().min(4), z.array(boundedNumber).min(1)])).length(features),
        dimension: z.number().positive(),
        screen: z.array(componentSchema(features)).min(1).max(SCREEN_COMPONENTS),
        sparse: z.array(z.number()).length(SPARSE_SHARES.length),
      })
      .refine(
        ({ columns }) =>
          columns.every((column) => lengthOf(column) > 0 && lengthOf(column) === lengthOf(columns[0])),
        'its columns differ in length',
      ),
  fit: ({ background }, { neighbours }) => normalsOf(background, neighbours),
};

/** A stray is far from everything. An abnormal cell is far from the normal ones, and near others like itself. */
export const densityRatio: RankMethod<{ neighbours: number }, Normals> = {
  ...shared,
  id: 'density-ratio',
  name: 'Nearest-neighbour density ratio',
  scores: (normals, points) =>
    screened(normals, points, (searched) => {
      const known = pointsOf(normals);
      const own = thinnedTo(searched, KEPT_POINTS);
      const away = reachOf(known, searched, normals.neighbours);
      const among = reachOf(own, searched, normals.neighbours, 1);
      // More points lie closer together, whatever they are.
      const crowding =
        ((countOf(points) * countOf(own)) / countOf(searched) / countOf(known)) ** (1 / normals.dimension);
      return away.map(
        (reach, point) =>
          Math.log(NOISE_DISTANCE + reach) - OWN_WEIGHT * Math.log(NOISE_DISTANCE + among[point] * crowding),
      );
    }),
};

export const neighbourDistance: RankMethod<{ neighbours: number }, Normals> = {
  ...shared,
  id: 'knn-distance',
  name: 'Mean distance to the nearest normal events',
  scores: (normals, points) =>
    screened(normals, points, (searched) =>
      reachOf(pointsOf(normals), searched, normals.neighbours).map(Math.log),
    ),
};
