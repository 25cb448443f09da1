// Stands in for a full disk, and for the ways of other systems.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { onTestFinished } from 'vitest';

export const systemError = (code) => Object.assign(new Error(code), { code, syscall: 'test' });

/** Has `replacement(original, ...arguments)` answer for a function of node:fs until the test ends. */
export function intercept(name, replacement) {
  const original = fs[name];
  fs[name] = Object.assign((...given) => replacement(original, ...given), original);
  syncBuiltinESMExports();
  onTestFinished(() => {
    fs[name] = original;
    syncBuiltinESMExports();
  });
}

/** Gives a property another value until the test ends. */
export function pretend(object, name, value) {
  const original = Object.getOwnPropertyDescriptor(object, name);
  Object.defineProperty(object, name, { value, configurable: true });
  onTestFinished(() => void (original ? Object.defineProperty(object, name, original) : delete object[name]));
}
