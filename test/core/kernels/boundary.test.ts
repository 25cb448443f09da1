import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { range } from 'd3-array';
import { expect, test } from 'vitest';
import { histogram, project } from '../../../core/kernels/columns.ts';
import { mixtures } from '../../../core/kernels/mixture.ts';
import { addon, kernels } from '../../../core/kernels/native.ts';
import { nearest } from '../../../core/kernels/neighbours.ts';
import { SOUND_CALLS } from './sound-calls.ts';

test('no spoiled argument makes any kernel abort, panic, hang or write beside an array', () => {
  expect(Object.keys(addon<object>()).sort()).toEqual(Object.keys(SOUND_CALLS).sort());
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [join(import.meta.dirname, 'spoil-calls.ts')],
    {
      encoding: 'utf8',
      timeout: 150_000,
    },
  );
  expect({ status, stderr }, `in ${stdout.trim().split('\n').at(-1)}`).toEqual({ status: 0, stderr: '' });
});

test.each<[string, (buffer: ArrayBuffer) => unknown]>([
  ['detaches', (buffer) => buffer.transfer()],
  ['shrinks', (buffer) => buffer.resize(8)],
])('an array that a later argument %s is taken as it then is', (_, spoil) => {
  const buffer = new ArrayBuffer(1 << 20, { maxByteLength: 1 << 20 });
  const column = new Float64Array(buffer);
  const term = {
    column,
    get weight(): number {
      spoil(buffer);
      return 1;
    },
  };
  expect(() => kernels.combine(new Float64Array(column.length), [term], 0, 0)).toThrow('shorter');
});

test.each([NaN, -1, 0.5, 2 ** 32])('%d is refused as an index, and not taken for another', (first) => {
  expect(() => project([new Float64Array(9)], [1], 0, new Float64Array(1), first)).toThrow('whole number');
});

test('sizes that would need too much memory are refused', () => {
  const axis = { values: new Float64Array(1), min: 0, max: 1, bins: 5000 };
  expect(() => histogram(axis, axis)).toThrow('too large');

  const [size, count] = [200, 300];
  const events = {
    columns: range(size).map(() => axis.values),
    ends: Uint32Array.of(1),
    sides: new Int8Array(size).fill(1),
    lower: range(size),
    upper: range(size),
  };
  const [logWeights, means, covariances] = [1, size, size ** 2].map((each) => new Float64Array(count * each));
  expect(() =>
    mixtures.drawMixture(new Uint16Array(1), new Float32Array(1), events, { logWeights, means, covariances }),
  ).toThrow('too many components');
});

test('neighbours are exact among points that a tree can only part one at a time', () => {
  const size = 300;
  const columns = range(size).map((axis) => new Float64Array(size).with(axis, 1 + axis));
  const { indices } = nearest({ columns }, { columns }, { count: 2 });
  expect([...indices]).toEqual(range(size).flatMap((point) => [point, point === 0 ? 1 : 0]));
});
