import { findSetting } from '../config/catalog';

const MAX_PORT = 65_535;
/** A group decides these, or its servers couldn't share one value. */
const RESERVED_SETTINGS: readonly string[] = [
  ...['port', 'tls-port', 'http-port', 'unixsocket', 'replicaof', 'cluster-enabled'],
  ...['dir', 'dbfilename', 'appenddirname', 'appendfilename'],
];

export function checkInteger(name: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most) {
    throw new RangeError(`${name} must be an integer from ${least} to ${most}`);
  }
}

/** `port` is the first of `count` consecutive ones. */
export function checkFirstPort(port: number, count: number): void {
  checkInteger('port', port, 0, MAX_PORT + 1 - count);
}

/** `recipients` names the servers in the error. */
export function checkSettings(settings: object, recipients: string, alsoReserved: readonly string[] = []): void {
  const reserved = [...RESERVED_SETTINGS, ...alsoReserved];
  const given = Object.keys(settings).find((name) => reserved.includes(findSetting(name) ?? name));
  if (given !== undefined) throw new TypeError(`the setting ${given} can't be given to ${recipients}`);
}
