import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** The runtime, inside the `node` package. */
export const NODE_BINARY = process.platform === 'win32' ? 'bin/node.exe' : 'bin/node';

/** Where a checkout has it, even before anything is installed. */
export const PINNED_NODE = join(ROOT, 'node_modules/node', NODE_BINARY);
