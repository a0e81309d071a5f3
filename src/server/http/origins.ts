/*
 * Keeps other web pages out. A page can send requests to a local port under its own origin, which the browser then
 * names. It can also point its own host name at this machine, and then only the Host header gives it away.
 */
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import type { Config } from '../../config/config';
import { Refusal } from './refusal';

const HOST_AND_PORT = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/;

/** No stranger's DNS decides where an IP address or `localhost` leads, so those are always safe. */
export function checkHost(config: Config, host = ''): void {
  const match = HOST_AND_PORT.exec(host.toLowerCase());
  const name = match?.[1] ?? match?.[2] ?? '';
  if (name === 'localhost' || isIP(name) !== 0 || isListed(config.get('http-allowed-hosts'), name)) return;
  throw new Refusal(403, 'ERR this host name is not in http-allowed-hosts');
}

/** Gives the origin of another page that is allowed in, or undefined if the request isn't from another page. */
export function checkOrigin(config: Config, headers: IncomingHttpHeaders): string | undefined {
  const { origin, host } = headers;
  if (origin === undefined) {
    // A link or an image names no origin.
    const site = headers['sec-fetch-site'];
    if (site !== 'cross-site' && site !== 'same-site') return undefined;
  } else if (origin === `http://${host}` || origin === `https://${host}`) {
    return undefined;
  } else if (isListed(config.get('http-allowed-origins'), origin.toLowerCase())) {
    return origin;
  }
  throw new Refusal(403, 'ERR this origin is not in http-allowed-origins');
}

function isListed(allowed: readonly string[], name: string): boolean {
  return allowed.includes(name) || allowed.includes('*');
}
