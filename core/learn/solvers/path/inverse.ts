// The inverse of a symmetric matrix that gains and loses one member at a time, at a cost of its size squared.
import { inverseOf, type Rows } from '../../../math/matrix.ts';
import { dot, norm, type Vector } from '../../../math/vector.ts';

/** A pivot this much smaller than its terms may be rounding noise. */
const DOUBTFUL = 1e-7;

/** Each change returns false, and does nothing, where the matrix would come near to singular. */
export class UpdatedInverse {
  private rows: Rows = [];

  reset(matrix: Rows): void {
    const rows = matrix.length === 0 ? [] : inverseOf(matrix);
    if (!rows) throw new RangeError('the solution path met a singular system');
    this.rows = rows;
  }

  times(vector: Vector): Vector {
    return this.rows.map((row) => dot(row, vector));
  }

  /** Adds a last row and column. */
  append(border: Vector, corner: number): boolean {
    const solved = this.times(border);
    const pivot = corner - dot(border, solved);
    if (!(Math.abs(pivot) > DOUBTFUL * (Math.abs(corner) + norm(border) * norm(solved)))) return false;
    this.addSquare(solved, 1 / pivot);
    const edge = solved.map((value) => -value / pivot);
    this.rows.forEach((row, place) => row.push(edge[place]));
    this.rows.push([...edge, 1 / pivot]);
    return true;
  }

  remove(place: number): boolean {
    const edge = this.rows[place].slice();
    if (!(Math.abs(edge[place]) > DOUBTFUL * norm(edge))) return false;
    this.addSquare(edge, -1 / edge[place]);
    this.rows.splice(place, 1);
    for (const row of this.rows) row.splice(place, 1);
    return true;
  }

  /** Adds `factor * vector * vectorᵀ` to the matrix. */
  bend(vector: Vector, factor: number): boolean {
    const solved = this.times(vector);
    const pivot = 1 + factor * dot(vector, solved);
    if (!(Math.abs(pivot) > DOUBTFUL * (1 + Math.abs(factor) * norm(vector) * norm(solved)))) return false;
    this.addSquare(solved, -factor / pivot);
    return true;
  }

  private addSquare(vector: Vector, factor: number): void {
    for (let j = 0; j < vector.length; j++) {
      const row = this.rows[j];
      const scale = factor * vector[j];
      for (let k = 0; k < vector.length; k++) row[k] += scale * vector[k];
    }
  }
}
