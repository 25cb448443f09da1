// The kernel `exp(-Σ z² (u - v)²)` among some points, and its derivatives in the weights z.
import { range } from 'd3-array';
import { kernelRow, tilesOf } from '../../../kernels/svm.ts';
import type { Rows } from '../../../math/matrix.ts';
import type { Vector } from '../../../math/vector.ts';
import type { Points } from '../../method.ts';
import { countOf, scaled } from '../../points.ts';
import { emptyTable, rowOf, tableOf, type Table } from '../../solvers/margin/table.ts';

/** Pairs that weigh less than this are left out of a Hessian, which only guides the steps. */
const SLIGHT = 1e-7;

export class WeightedKernel {
  readonly matrix: Table;
  private readonly z: Vector;
  /** The features whose weight is not 0. Every derivative in the others is 0. */
  private readonly used: number[];
  private readonly rows: Table;

  constructor(points: Points, z: Vector) {
    const count = countOf(points);
    this.z = z;
    this.used = range(z.length).filter((l) => z[l] !== 0);
    const columns = scaled(points, z).filter((_, l) => z[l] !== 0);
    this.matrix = emptyTable(count, count);
    this.rows = columns.length > 0 ? tableOf(columns) : emptyTable(count, 0);
    if (columns.length === 0) this.matrix.values.fill(1);
    else {
      const tiles = tilesOf(columns, range(count));
      for (let i = 0; i < count; i++)
        kernelRow(rowOf(this.matrix, i), { kind: 'gaussian', gamma: 1 }, tiles, i);
    }
  }

  /** A row for each point, with the derivatives of its `Σ coefficient * kernel`. */
  slopesOf(coefficients: Float64Array): Table {
    const { values, count, width } = this.rows;
    const slopes = emptyTable(count, this.z.length);
    const sums = new Float64Array(width);
    const kernel = this.matrix.values;
    for (let i = 0; i < count; i++) {
      sums.fill(0);
      for (let j = 0; j < count; j++) {
        const weight = coefficients[j] * kernel[i * count + j];
        if (weight === 0) continue;
        for (let l = 0; l < width; l++) {
          const gap = values[i * width + l] - values[j * width + l];
          sums[l] += weight * gap * gap;
        }
      }
      this.used.forEach((l, place) => (slopes.values[i * slopes.width + l] = (-2 * sums[place]) / this.z[l]));
    }
    return slopes;
  }

  /** The Hessian of `Σ left[i] * right[j] * kernel[i, j]`. */
  curvatureOf(left: Float64Array, right: Float64Array): Rows {
    const { values, count, width } = this.rows;
    const [squares, firsts, seconds] = [width, width, width * width].map((size) => new Float64Array(size));
    const kernel = this.matrix.values;
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < i; j++) {
        const weight = (left[i] * right[j] + left[j] * right[i]) * kernel[i * count + j];
        if (Math.abs(weight) < SLIGHT) continue;
        for (let l = 0; l < width; l++) {
          const gap = values[i * width + l] - values[j * width + l];
          squares[l] = gap * gap;
          const factor = weight * gap * gap;
          firsts[l] += factor;
          for (let m = 0, at = l * width; m <= l; m++, at++) seconds[at] += factor * squares[m];
        }
      }
    }
    const { z, used } = this;
    const hessian = z.map(() => z.map(() => 0));
    used.forEach((l, a) =>
      used.forEach((m, b) => {
        const second = seconds[Math.max(a, b) * width + Math.min(a, b)];
        hessian[l][m] = (4 * second - (a === b ? 2 * firsts[a] : 0)) / (z[l] * z[m]);
      }),
    );
    return hessian;
  }
}
