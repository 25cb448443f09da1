// The built screens, and the headers they are served with. The desktop shell serves the same.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { InputError } from '../../core/errors.ts';

interface Asset {
  type: string;
  bytes: Uint8Array<ArrayBuffer>;
}

/** By the path of the URL. A request never reaches the disk, so none can leave the folder. */
export type Screens = ReadonlyMap<string, Asset>;

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.ico': 'image/x-icon',
  '.woff2': 'font/woff2',
};

function assetsUnder(folder: string, urlPath: string): [string, Asset][] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry): [string, Asset][] => {
    const path = join(folder, entry.name);
    const url = `${urlPath}/${encodeURI(entry.name)}`;
    if (entry.isDirectory()) return assetsUnder(path, url);
    const type = TYPES[extname(path)] ?? 'application/octet-stream';
    return entry.isFile() ? [[url, { type, bytes: readFileSync(path) }]] : [];
  });
}

export function readScreens(folder: string): Screens {
  const screens = new Map(existsSync(folder) ? assetsUnder(folder, '') : []);
  const page = screens.get('/index.html');
  if (!page) throw new InputError(`${folder}: the screens have not been built. Run "npm run setup".`);
  return screens.set('/', page);
}

/** `socket` is the one address that the page may connect to. */
export function safeHeaders(socket = "'none'"): Record<string, string> {
  const policy = [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data: blob:",
    "font-src 'self' data:",
    `connect-src ${socket}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ];
  return {
    'Content-Security-Policy': policy.join('; '),
    'Cache-Control': 'no-store',
    'Cross-Origin-Opener-Policy': 'same-origin',
    'Cross-Origin-Resource-Policy': 'same-origin',
    'Referrer-Policy': 'no-referrer',
    'X-Content-Type-Options': 'nosniff',
  };
}
