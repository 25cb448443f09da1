import { EventEmitter } from 'node:events';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { CLOSE_MS, Supervisor } from '../../electron/supervisor.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function supervise(retry = false) {
  const engines = [];
  const askToRetry = vi.fn(async () => retry);
  function fork() {
    engines.push(Object.assign(new EventEmitter(), { postMessage: vi.fn(), kill: vi.fn() }));
    return engines.at(-1);
  }
  const supervisor = new Supervisor({ fork, askToRetry });
  async function crash(times, apartMs) {
    for (let time = 0; time < times; time++) {
      await supervisor.connect('port');
      vi.advanceTimersByTime(apartMs);
      engines.at(-1).emit('exit', 1);
    }
  }
  return { supervisor, engines, askToRetry, crash };
}

test('connections share one process', async () => {
  const { supervisor, engines } = supervise();
  await supervisor.connect('first');
  await supervisor.connect('second');
  expect(engines.map(({ postMessage }) => postMessage.mock.calls)).toEqual([
    [
      ['connect', ['first']],
      ['connect', ['second']],
    ],
  ]);
});

test('an engine that dies now and then is started again without a question', async () => {
  const { engines, askToRetry, crash } = supervise();
  await crash(6, 40_000);
  expect([engines.length, askToRetry.mock.calls.length]).toEqual([6, 0]);
});

test.each([
  [true, 4],
  [false, 3],
])('an engine that keeps dying waits for one answer: %s', async (retry, started) => {
  const { supervisor, engines, askToRetry, crash } = supervise(retry);
  await crash(3, 100);
  expect(await Promise.all([supervisor.connect('a'), supervisor.connect('b')])).toEqual([retry, retry]);
  expect([engines.length, askToRetry.mock.calls.length]).toEqual([started, 1]);
});

test('stopping waits for the engine, and starts no other', async () => {
  const { supervisor, engines } = supervise();
  await supervisor.connect('port');
  const stopped = vi.fn();
  const stopping = supervisor.stop().then(stopped);
  await vi.advanceTimersByTimeAsync(CLOSE_MS - 1);
  expect(engines[0].postMessage).toHaveBeenLastCalledWith('close', []);
  expect(stopped).not.toHaveBeenCalled();
  engines[0].emit('exit', 0);
  await stopping;
  vi.runAllTimers();
  expect(engines[0].kill).not.toHaveBeenCalled();
  expect(await supervisor.connect('port')).toBe(false);
});

test('an engine that never finishes is ended', async () => {
  const { supervisor, engines } = supervise();
  await supervisor.connect('port');
  await Promise.all([supervisor.stop(), vi.advanceTimersByTimeAsync(CLOSE_MS)]);
  expect(engines[0].kill).toHaveBeenCalledOnce();
});
