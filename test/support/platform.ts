import { onTestFinished } from 'vitest';

/** Until the test ends, `process.platform` names another system. Paths keep the form of this one. */
export function pretendPlatform(value) {
  const own = Object.getOwnPropertyDescriptor(process, 'platform');
  Object.defineProperty(process, 'platform', { value, configurable: true });
  onTestFinished(() => void Object.defineProperty(process, 'platform', own));
}
