import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Config } from '../config/config';
import { encodeUtf8 } from '../support/bytes';

const READ_PATHS = [
  'aclfile',
  'tls-cert-file',
  'tls-key-file',
  'tls-client-cert-file',
  'tls-client-key-file',
  'tls-ca-cert-file',
  'tls-ca-cert-dir',
  'tls-dh-params-file',
] as const;

/** Plain `respite` takes a relative path from the working directory. If it leads nowhere, `dir` is tried, as in Redis. */
export function fallBackToDir(config: Config): void {
  const settle = (name: (typeof READ_PATHS)[number] | 'unixsocket', works: (path: string) => boolean): void => {
    const path = config.get(name);
    const inDir = resolve(config.get('dir'), path);
    if (path !== '' && !works(path) && works(inDir)) config.record(name, encodeUtf8(inDir));
  };
  for (const name of READ_PATHS) settle(name, existsSync);
  settle('unixsocket', (path) => existsSync(dirname(path)));
}
