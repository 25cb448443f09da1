import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { OpenQueue, pathsIn } from '../../electron/paths-to-open.ts';

const FOLDER = resolve('today');
const TUBE = resolve(FOLDER, 'tube 1.fcs');

test("a command line gives its files, without switches or the application's folder", () => {
  expect(pathsIn(['sluice', '--disable-gpu', 'tube 1.fcs'], FOLDER, true)).toEqual([TUBE]);
  expect(pathsIn(['electron', '--inspect=0', '.', 'tube 1.fcs'], FOLDER, false)).toEqual([TUBE]);
  expect(pathsIn(['sluice', pathToFileURL(TUBE).href, 'file:///a%2Fb', ''], FOLDER, true)).toEqual([TUBE]);
});

test('paths wait for a page, come together, and are delivered once', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const [queue, first, second] = [new OpenQueue(), vi.fn(), vi.fn()];
  queue.add(['a']);
  vi.runAllTimers();
  queue.deliverTo(first);
  for (const path of ['b', 'c', 'b']) queue.add([path]);
  vi.runAllTimers();
  queue.deliverTo(null);
  queue.add(['d']);
  vi.runAllTimers();
  queue.deliverTo(second);
  queue.add([]);
  vi.runAllTimers();
  expect([first.mock.calls, second.mock.calls]).toEqual([[[['a']], [['b', 'c']]], [[['d']]]]);
});
