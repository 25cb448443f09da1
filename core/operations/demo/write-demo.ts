import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'd3-array';
import { InputError } from '../../errors.ts';
import { encodeFcs } from '../../formats/fcs/write.ts';
import { formatGatingML } from '../../formats/gating-ml/write.ts';
import { formatLabels } from '../../formats/tables/labels.ts';
import { formatCsv } from '../../formats/tables/write-csv.ts';
import { writeWhole } from '../../formats/write-file.ts';
import { seededRandom } from '../../math/random.ts';
import { demoGates } from './gates.ts';
import { DISEASES, HEALTHY } from './panel.ts';
import { simulateSample } from './simulate.ts';

export const DEMO_EVENTS = 30_000;
export const DEMO_GATES = 'gates.xml';
const SAMPLES = 12;

const TITLE = '# Sluice demo: simulated blood';
const README = `${TITLE}

Every event in this folder is simulated. No person or instrument was involved.

- simulated_NN.fcs: eight colours, uncompensated, with the spillover matrix in the file.
- simulated_NN.labels.csv.gz: the cell type that each event was drawn from. Debris and doublets are "ungated".
- ${DEMO_GATES}: a template in Gating-ML 2.0.
- samples.csv: the condition that each sample imitates.
`;

function refuseToReplace(folder: string): void {
  const readme = join(folder, 'README.md');
  if (existsSync(readme) && readFileSync(readme, 'utf8').startsWith(TITLE)) return;
  const taken = ['README.md', DEMO_GATES, 'samples.csv'].find((name) => existsSync(join(folder, name)));
  if (taken) throw new InputError(`${folder}: the demo would replace its ${taken}. Choose another folder.`);
}

/** Returns the paths of the samples. */
export function writeDemo(folder: string, { seed = 1, events = DEMO_EVENTS } = {}): string[] {
  refuseToReplace(folder);
  const patients = range(1, SAMPLES + 1).map((number) => ({
    name: `simulated_${String(number).padStart(2, '0')}`,
    condition: DISEASES[number] ?? HEALTHY,
    random: seededRandom(seed, number),
  }));
  writeWhole(join(folder, 'README.md'), README);
  writeWhole(join(folder, DEMO_GATES), formatGatingML(demoGates()));
  writeWhole(
    join(folder, 'samples.csv'),
    formatCsv([['sample', 'class'], ...patients.map(({ name, condition }) => [name, condition.name])]),
  );
  return patients.map(({ name, condition, random }) => {
    const { sample, labels } = simulateSample(name, condition, events, random);
    const path = join(folder, `${name}.fcs`);
    writeWhole(join(folder, `${name}.labels.csv.gz`), formatLabels(labels));
    writeWhole(path, encodeFcs(sample));
    return path;
  });
}
