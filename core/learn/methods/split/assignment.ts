// Points in clusters, with the caches that price a move under regularised least squares.
import { range, sum } from 'd3-array';
import { dot } from '../../../math/vector.ts';
import { rowOf, scoresIn, type Table } from '../../solvers/margin/table.ts';

/** Less than this is rounding. */
const GAIN = 1e-9;

/** The rows of `R = K(K + λI)⁻¹`, from those of its factor. */
export function hatOf(rows: Table): Float64Array[] {
  return range(rows.count).map((point) => scoresIn(rows, rowOf(rows, point)));
}

export class Assignment {
  readonly labels: Uint8Array;
  readonly sizes: number[];
  /** For each cluster, R times its ±1 indicator. */
  readonly fits: Float64Array[];
  readonly #hat: readonly Float64Array[];
  readonly #diagonal: Float64Array;

  constructor(hat: readonly Float64Array[], labels: Uint8Array, clusters: number) {
    this.#hat = hat;
    this.#diagonal = Float64Array.from(hat, (row, point) => row[point]);
    this.labels = labels;
    this.sizes = range(clusters).map((cluster) => labels.filter((label) => label === cluster).length);
    this.fits = range(clusters).map((cluster) => {
      const indicator = this.#indicatorOf(cluster);
      return Float64Array.from(hat, (row) => dot(row, indicator));
    });
  }

  #indicatorOf(cluster: number): Float64Array {
    return Float64Array.from(this.labels, (label) => (label === cluster ? 1 : -1));
  }

  /** The paper's Q. */
  get loss(): number {
    return sum(this.fits, (fit, cluster) => fit.length - dot(fit, this.#indicatorOf(cluster)));
  }

  /** The change in the loss, if the point moves to another cluster. */
  price(point: number, cluster: number): number {
    return 4 * (this.fits[this.labels[point]][point] - this.fits[cluster][point]) - 8 * this.#diagonal[point];
  }

  move(point: number, cluster: number): void {
    const row = this.#hat[point];
    const from = this.fits[this.labels[point]];
    const to = this.fits[cluster];
    for (let other = 0; other < row.length; other++) {
      from[other] -= 2 * row[other];
      to[other] += 2 * row[other];
    }
    this.sizes[this.labels[point]]--;
    this.sizes[cluster]++;
    this.labels[point] = cluster;
  }

  /** The point that a cluster can take most cheaply from those with more than `least`, or -1. */
  cheapestFor(cluster: number, least: number): number {
    const { labels, sizes } = this;
    let [cheapest, lowest] = [-1, Infinity];
    for (let point = 0; point < labels.length; point++) {
      if (labels[point] === cluster || sizes[labels[point]] <= least) continue;
      const price = this.price(point, cluster);
      if (price >= lowest) continue;
      cheapest = point;
      lowest = price;
    }
    return cheapest;
  }

  /** Makes the best single move. False if none helps. */
  improve(least: number): boolean {
    let best = { point: -1, cluster: -1, price: -GAIN };
    for (const cluster of this.sizes.keys()) {
      const point = this.cheapestFor(cluster, least);
      if (point >= 0 && this.price(point, cluster) < best.price)
        best = { point, cluster, price: this.price(point, cluster) };
    }
    if (best.point >= 0) this.move(best.point, best.cluster);
    return best.point >= 0;
  }
}
