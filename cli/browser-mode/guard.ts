// Decides which requests come from the user's own page.
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

export const LOOPBACK = '127.0.0.1';

export interface Guard {
  /** The address to open, with the token. */
  url: string;
  /** A Set-Cookie header that lets the page load its assets. */
  cookie: string;
  /** What was asked for, or null if the request is refused. */
  admitToPage(request: IncomingMessage): URL | null;
  admitToSocket(request: IncomingMessage): URL | null;
}

function newSecret(): string {
  return randomBytes(32).toString('base64url');
}

/** Digests have one length, so the time taken says nothing of the secret. */
function isSecret(given: string | null, secret: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given ?? ''), digest(secret));
}

export function createGuard(port: number): Guard {
  const token = newSecret();
  // Browsers send a cookie to every port of its host. So it has a secret of its own, which opens no socket.
  const pass = `sluice-${port}=${newSecret()}`;
  const hosts = [LOOPBACK, 'localhost'].map((name) => new URL(`http://${name}:${port}`).host);

  /** Any other Host is a site whose name has been pointed at this machine. */
  function addressOf({ url = '', headers: { host = '', origin } }: IncomingMessage): URL | null {
    const own = `http://${host}`;
    const isOwn = hosts.includes(host) && (origin === undefined || origin === own) && url.startsWith('/');
    return isOwn ? URL.parse(own + url) : null;
  }

  const hasToken = (address: URL): boolean => isSecret(address.searchParams.get('token'), token);
  const hasPass = ({ headers: { cookie = '' } }: IncomingMessage): boolean =>
    cookie.split(';').some((pair) => isSecret(pair.trim(), pass));

  return {
    url: `http://${hosts[0]}/?token=${token}`,
    cookie: `${pass}; Path=/; HttpOnly; SameSite=Strict`,
    admitToPage(request) {
      const address = addressOf(request);
      return address && (hasToken(address) || hasPass(request)) ? address : null;
    },
    admitToSocket(request) {
      const address = addressOf(request);
      return address && request.headers.origin && hasToken(address) ? address : null;
    },
  };
}
