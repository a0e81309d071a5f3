import type { ConnectionOptions } from 'node:tls';
import { encodeUtf8 } from '../support/bytes';

/** Another server, and how to log in to it. The credentials are bytes. */
export interface Target {
  readonly host: string;
  readonly port: number;
  /** A Unix socket, in place of the host and port. */
  readonly path?: string;
  /** The address of ours to connect from. */
  readonly localAddress?: string;
  readonly tls?: ConnectionOptions;
  readonly username?: string;
  readonly password?: string;
}

const DEFAULT_PORT = 6379;

/** Its error never repeats the text, which may hold a password. */
export function parseRedisUrl(text: string): Target & { readonly db?: string } {
  try {
    const { protocol, hostname, port, username, password, pathname } = new URL(text);
    const [, db] = /^(?:\/(\d+)?)?$/.exec(pathname) ?? [];
    if (!/^rediss?:$/.test(protocol) || hostname === '' || (db === undefined && pathname.length > 1)) throw new Error();
    const decode = (part: string): string | undefined => (part ? encodeUtf8(decodeURIComponent(part)) : undefined);
    return {
      host: hostname.replace(/^\[|]$/g, ''),
      port: Number(port || DEFAULT_PORT),
      tls: protocol === 'rediss:' ? {} : undefined,
      // As for redis-cli, a lone name is a password.
      username: password ? decode(username) : undefined,
      password: decode(password || username),
      db,
    };
  } catch {
    throw new Error('a URL must look like redis[s]://[[user]:password@]host[:port][/db]');
  }
}
