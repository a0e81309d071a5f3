import type { Logger } from 'pino';
import type { Server } from '../server/server';
import { formatAddress } from '../support/address';

interface HttpAccess {
  readonly url: string;
  readonly inspector: string;
  /** Only a random one, which there is no other way to learn. A token from the settings is never shown. */
  readonly token: string | undefined;
}

export function httpAccessOf({ engine, listeners }: Server): HttpAccess | undefined {
  if (listeners.httpPort === 0) return undefined;
  const url = `http://${formatAddress(listeners.host, listeners.httpPort)}`;
  const token = engine.config.get('http-token') === '' ? listeners.httpToken : undefined;
  return { url, token, inspector: `${url}/ui${token ? `#token=${encodeURIComponent(token)}` : ''}` };
}

/** For where there is no banner. A random token has to show even if the log is set to say little. */
export function logHttpAccess(server: Server, log: Logger): void {
  const access = httpAccessOf(server);
  if (access === undefined) return;
  const { url, token, inspector } = access;
  const text = `Serving HTTP at ${url}${token ? ` with the token ${token}` : ''} and the inspector at ${inspector}`;
  if (token && !log.isLevelEnabled('info')) console.error(text);
  else log.info(text);
}
