// The sample is simulated.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatGatingML } from '../../core/formats/gating-ml/write.ts';
import { sluice } from '../support/cli.ts';
import { scratch } from '../support/data.ts';
import { above } from '../support/engine.ts';
import { patient } from '../support/patients.ts';
import { fcsBytes } from '../support/samples.ts';

const folder = scratch();
const [tube, classes] = [join(folder(), 'tube.fcs'), join(folder(), 'known.csv')];
writeFileSync(tube, fcsBytes(patient('', 1, { abnormal: 50, normal: 300 })));
writeFileSync(classes, 'sample,class\ntube,ill');
const MATRIX = ',CD34\nCD34,1\n';
const GATES = formatGatingML({
  gates: [{ id: 'High', name: 'High', parent: null, shape: above('CD34', 1) }],
  matrices: {},
});

test.each([
  ['markers', '--compensation', 'accuracy.csv', ['--classes', classes]],
  ['markers', '--gates', 'plots.csv', ['--classes', classes]],
  ['triage', '--compensation', 'drivers.csv', ['--classes', classes]],
  ['triage', '--gates', 'held-out.csv', ['--classes', classes]],
  ['quality', '--marks', 'stretches.csv', ['--method', 'struct-rmm']],
  ['quality', '--marks', 'quality.csv', ['--method', 'struct-rmm']],
  ['rank', '--compensation', 'burden.csv', ['--unlike', tube]],
])('%s keeps the file of %s when it is named %s in the output folder', (command, flag, name, flags) => {
  const out = folder();
  const path = join(out, name);
  const content = flag === '--gates' ? GATES : MATRIX;
  writeFileSync(path, content);
  const { status, stderr } = sluice(command, tube, ...flags, flag, path, '--out', out);
  expect([status, stderr]).toEqual([2, expect.stringContaining('is an input')]);
  expect(readFileSync(path, 'utf8')).toBe(content);
});
