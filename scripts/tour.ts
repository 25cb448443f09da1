// The main job from end to end, on the simulated cohort.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

const folder = join('.cache', 'demo');
const model = join(folder, 'model.json');
const references = ['01', '02', '03', '04'].map((number) => join(folder, `simulated_${number}.fcs`));

for (const args of [
  ['demo', '--out', folder],
  ['train', ...references, '--out', model],
  ['gate', folder, '--model', model, '--out', join(folder, 'results')],
]) {
  console.log(`\n$ sluice ${args.join(' ')}`);
  execFileSync(process.execPath, ['dist/engine/cli.js', ...args], { stdio: 'inherit' });
}
