// Simulated samples of 30 channels and any size, quick enough to make for one run.
import { range } from 'd3-array';
import { randomNormal } from 'd3-random';
import type { Sample } from '../../core/cytometry/sample.ts';
import { project } from '../../core/kernels/columns.ts';
import { seededRandom } from '../../core/math/random.ts';
import { fullMatrix } from './large-sample.ts';

export const CHANNELS = 30;
const CELL_TYPES = 12;
const BLOCK = 50_000;
/** Noise is drawn from a pool, since 300 million fresh normal values take a minute. */
const POOL = 1 << 16;

/** Of a dozen cell types, stained for the given markers and mixed by a full matrix. */
export function wideSample(events: number, markers: number[] = range(CHANNELS), seed = 1): Sample {
  const [panel, random] = [seededRandom(0), seededRandom(seed)];
  const levels = range(CHANNELS).map(() => range(CELL_TYPES).map(() => (panel() < 0.75 ? 6000 : 0)));
  const noise = Float64Array.from({ length: POOL }, randomNormal.source(random)());
  const spread = noise.map((value) => Math.exp(0.5 * value));
  const [names, matrix] = [markers.map((_, index) => `FL${index + 1}-A`), fullMatrix(markers.length)];
  const columns = markers.map(() => new Float32Array(events));
  const [dyes, mixed] = [markers.map(() => new Float32Array(BLOCK)), new Float64Array(BLOCK)];
  for (let first = 0; first < events; first += BLOCK) {
    const types = new Uint8Array(BLOCK).map(() => CELL_TYPES * random() ** 2);
    dyes.forEach((dye, index) => {
      const level = levels[markers[index]];
      for (let event = 0; event < BLOCK; event++) {
        const lot = (random() * 2 ** 32) >>> 0;
        dye[event] = level[types[event]] * spread[lot >>> 16] + 80 * noise[lot % POOL];
      }
    });
    columns.forEach((column, detector) => {
      const weights = matrix.map((row) => row[detector]);
      column.set(project(dyes, weights, 0, mixed).subarray(0, events - first), first);
    });
  }
  return {
    name: 'wide',
    events,
    columns,
    channels: names.map((name, index) => ({
      name,
      label: `M${markers[index] + 1}`,
      range: 262144,
      storage: 'float',
      gain: 1,
    })),
    keywords: new Map(),
    spillover: { fluorochromes: names, detectors: names, matrix },
    compensated: false,
    warnings: [],
  };
}
