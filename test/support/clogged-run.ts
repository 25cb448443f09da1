import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomNormal } from 'd3-random';
import { seededRandom } from '../../core/math/random.ts';
import { fcsBytes, sampleOf } from './samples.ts';

/** The events that come during the clog, which lasts from time 8,000 to about 14,000. */
export const CLOG = [8000, 10_000];

/** A simulated run of 20,000 events. In a clog they come a third as fast, and are dimmer. */
export function writeRun(folder, name, seed, { clogged = false, timed = true } = {}) {
  const normal = randomNormal.source(seededRandom(seed))();
  const inClog = Array.from({ length: 20_000 }, (_, event) => clogged && event >= CLOG[0] && event < CLOG[1]);
  let now = 0;
  const Time = inClog.map((slow) => (now += slow ? 3 : 1));
  const signal = (level) => inClog.map((dim) => level * (dim ? 0.7 : 1) + 40 * normal());
  const sample = sampleOf({ 'FSC-A': signal(600), 'SSC-A': signal(400), ...(timed && { Time }) });
  writeFileSync(
    join(folder, `${name}.fcs`),
    fcsBytes({ ...sample, keywords: new Map([['$TIMESTEP', '0.01']]) }),
  );
}
