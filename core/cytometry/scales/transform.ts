import { curveOf, distanceOf, intensityAt } from './curve.ts';
import type { Scale } from './scale.ts';

/** A scale as a pair of functions on single values. For whole columns, see `applyScale`. */
export interface Transform {
  toAxis(intensity: number): number;
  toIntensity(position: number): number;
}

export function transformOf(scale: Scale): Transform {
  if (scale.kind === 'linear') {
    const { T, A } = scale;
    return { toAxis: (x) => (x + A) / (T + A), toIntensity: (y) => y * (T + A) - A };
  }
  if (scale.kind === 'log') {
    const { T, M } = scale;
    return {
      toAxis: (x) => (x <= 0 ? -Infinity : Math.log10(x / T) / M + 1),
      toIntensity: (y) => T * 10 ** ((y - 1) * M),
    };
  }
  const curve = curveOf(scale);
  return {
    toAxis: (x) => curve.origin + Math.sign(x) * distanceOf(curve, Math.abs(x)),
    toIntensity: (y) => Math.sign(y - curve.origin) * intensityAt(curve, Math.abs(y - curve.origin)),
  };
}
