import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { clusters, fcsBytes, sampleOf } from './samples.ts';

/** Events come in this order. */
const CLOUDS = [
  { name: 'Helper', centre: [700, 200, 500], count: 1900 },
  { name: 'Killer', centre: [200, 700, 500], count: 100 },
];

/** A simulated sample of round clouds on CD4, CD8 and CD3, with its labels beside it. */
export function writeTCells(folder, name, { seed = 1, relabel = (own) => own } = {}) {
  const { points, labels } = clusters(CLOUDS, seed, 30);
  const path = join(folder, `${name}.fcs`);
  writeFileSync(path, fcsBytes(sampleOf({ CD4: points[0], CD8: points[1], CD3: points[2] })));
  const names = Array.from(labels, (label, event) => relabel(CLOUDS[label].name, event));
  writeFileSync(join(folder, `${name}.labels.csv`), `population\n${names.join('\n')}\n`);
  return path;
}
