// Loaded before a command, to bring about a fault when a file whose path has FAULT_FILE is opened or put in place.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { isMainThread } from 'node:worker_threads';

const { FAULT, FAULT_FILE } = process.env;
const { openSync, renameSync } = fs;

fs.openSync = (path, ...rest) => {
  if (!isMainThread && String(path).includes(FAULT_FILE)) {
    if (FAULT === 'death') process.exit(7);
    if (FAULT === 'hang') {
      fs.writeSync(2, `hanging on ${path}\n`);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    }
  }
  return openSync(path, ...rest);
};
fs.renameSync = (from, to) => {
  if (FAULT === 'full' && to.includes(FAULT_FILE))
    throw Object.assign(new Error('no space'), { code: 'ENOSPC', syscall: 'rename' });
  renameSync(from, to);
};
syncBuiltinESMExports();
