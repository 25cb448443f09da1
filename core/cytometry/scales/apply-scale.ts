import { tabulateCurve } from '../../kernels/curve-table.ts';
import { type CurveTable, kernels } from '../../kernels/native.ts';
import { curveOf, distanceOf, slopeAt } from './curve.ts';
import type { CurvedScale, Scale } from './scale.ts';

const MAX_TABLES = 256;
const tables = new Map<string, CurveTable>();

function tableOf(scale: CurvedScale): CurveTable {
  if (tables.size > MAX_TABLES) tables.clear();
  const key = JSON.stringify(scale);
  let table = tables.get(key);
  if (!table) {
    const curve = curveOf(scale);
    const shape = { origin: curve.origin, unit: slopeAt(curve, 0) / curve.b / 2, tailSlope: 1 / curve.b };
    table = tabulateCurve((x) => distanceOf(curve, x), shape);
    tables.set(key, table);
  }
  return table;
}

/** Turns intensities into positions on the axis, in place. */
export function applyScale(values: Float64Array, scale: Scale): void {
  if (scale.kind === 'linear') kernels.scaleLinear(values, scale.T, scale.A);
  else if (scale.kind === 'log') kernels.scaleLog(values, scale.T, scale.M);
  else kernels.scaleCurve(values, tableOf(scale));
}
