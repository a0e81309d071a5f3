import type { Config } from '../config/config';

/** Redis's names for the kinds of listener that the settings ask for. */
export function transportsOf(config: Config): string[] {
  const wanted = {
    tcp: config.get('port') !== 0,
    unix: config.get('unixsocket') !== '',
    tls: config.get('tls-port') !== 0,
  };
  return Object.entries(wanted).flatMap(([name, isWanted]) => (isWanted ? [name] : []));
}

export function listensNowhere(config: Config): boolean {
  return transportsOf(config).length === 0 && config.get('http-port') === 0;
}
