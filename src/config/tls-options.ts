import { constants } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { ConnectionOptions, SecureContextOptions, SecureVersion } from 'node:tls';
import { decodeUtf8 } from '../support/bytes';
import { describeSystemError } from '../support/errors';
import type { Config } from './config';

const VERSIONS: readonly SecureVersion[] = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];
const VERSION_EXCLUSIONS = [constants.SSL_OP_NO_TLSv1, constants.SSL_OP_NO_TLSv1_1, constants.SSL_OP_NO_TLSv1_2];

type FileSetting = `tls-${'cert' | 'key' | 'client-cert' | 'client-key' | 'ca-cert' | 'dh-params'}-file`;

/** The `tls-` settings as Node takes them, for accepting connections or for making them. */
export function tlsOptions(config: Config, side: 'server' | 'client'): SecureContextOptions {
  const read = (name: FileSetting): Buffer | undefined => {
    try {
      return config.get(name) === '' ? undefined : readFileSync(config.get(name));
    } catch (error) {
      throw new Error(`can't read ${name}: ${describeSystemError(error)}`);
    }
  };
  const own = side === 'client' && config.get('tls-client-cert-file') !== '' ? 'tls-client' : 'tls';
  const authorities = [read('tls-ca-cert-file') ?? [], readFolder(config.get('tls-ca-cert-dir'))].flat();
  const { secureOptions, ...versions } = versionOptions(config.get('tls-protocols'));
  return {
    cert: read(`${own}-cert-file`),
    key: read(`${own}-key-file`),
    passphrase: decodeUtf8(config.get(`${own}-key-file-pass`)) || undefined,
    ca: authorities.length > 0 ? authorities : undefined,
    dhparam: read('tls-dh-params-file'),
    // Node takes both lists as one, and tells the suites of TLS 1.3 by their names.
    ciphers: config.get('tls-ciphers') + config.get('tls-ciphersuites') === '' ? undefined : cipherList(config),
    honorCipherOrder: config.get('tls-prefer-server-ciphers'),
    sessionTimeout: config.get('tls-session-cache-timeout'),
    secureOptions: secureOptions | (config.get('tls-session-caching') ? 0 : constants.SSL_OP_NO_TICKET),
    ...versions,
  };
}

/** Redis trusts whatever the given authorities have signed. With none given, the name must match, as it must on the web. */
export function outgoingTlsOptions(config: Config): ConnectionOptions {
  const options = tlsOptions(config, 'client');
  return options.ca === undefined ? options : { ...options, checkServerIdentity: () => undefined };
}

function cipherList(config: Config): string {
  const suites =
    config.get('tls-ciphersuites') || 'TLS_AES_256_GCM_SHA384:TLS_CHACHA20_POLY1305_SHA256:TLS_AES_128_GCM_SHA256';
  return `${suites}:${config.get('tls-ciphers') || 'DEFAULT'}`;
}

function versionOptions(setting: string): {
  minVersion: SecureVersion;
  maxVersion: SecureVersion;
  secureOptions: number;
} {
  const names = (setting || 'TLSv1.2 TLSv1.3').toLowerCase().split(' ');
  const allowed = VERSIONS.filter((version) => names.includes(version.toLowerCase()));
  if (allowed.length !== new Set(names).size) throw new Error(`tls-protocols may name only ${VERSIONS.join(', ')}`);
  const secureOptions = VERSION_EXCLUSIONS.reduce(
    (all, bit, at) => (allowed.includes(VERSIONS[at]) ? all : all | bit),
    0,
  );
  return { minVersion: allowed[0], maxVersion: allowed[allowed.length - 1], secureOptions };
}

function readFolder(folder: string): Buffer[] {
  const paths = folder === '' ? [] : readdirSync(folder).map((name) => join(folder, name));
  const files = paths.filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  return files.map((path) => readFileSync(path)).filter((contents) => contents.includes('-----BEGIN CERTIFICATE-----'));
}
