// `npm run bench` runs every benchmark, and `npm run bench -- gating` some.
import { cpus } from 'node:os';

const ALL = [
  'gating',
  'screens',
  'accuracy',
  'drawn-gates',
  'svm',
  'discover',
  'merge',
  'rank',
  'nested',
  'rare',
  'imbalanced',
  'margin-gates',
  'refine',
  'split',
  'markers',
  'triage',
  'quality',
  'batch',
  'limits',
  'scaling',
  'responsiveness',
];
const wanted = process.argv.length > 2 ? process.argv.slice(2) : ALL;
const unknown = wanted.find((name) => !ALL.includes(name));
if (unknown) throw new Error(`There is no benchmark "${unknown}". Choose from: ${ALL.join(', ')}.`);

console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}`);
for (const name of wanted) {
  console.log(`\n== ${name}`);
  await import(`./${name}.ts`);
}
