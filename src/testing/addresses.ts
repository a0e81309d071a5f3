import { BlockList, isIP } from 'node:net';

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** Connecting to an unspecified address reaches loopback too. */
const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('0.0.0.0');
LOOPBACK.addAddress('::1', 'ipv6');
LOOPBACK.addAddress('::', 'ipv6');

/** `localhost` and the names under it, and short forms such as 127.1, which the resolver expands. */
const LOOPBACK_NAME = /^(.+\.)?localhost\.?$|^127(\.\d+){1,2}$/i;

export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? LOOPBACK_NAME.test(host) : LOOPBACK.check(host, family === 4 ? 'ipv4' : 'ipv6');
}

/** The arguments of `Socket.connect`, in any of its forms, as options and a listener. */
export function readConnectArguments(args: readonly unknown[]): [options: Record<string, unknown>, listener: unknown] {
  // `net.connect` passes its own arguments on as one array.
  const words: readonly unknown[] = Array.isArray(args[0]) ? args[0] : args;
  const [first, second] = words;
  const listener = words.find((word) => typeof word === 'function');
  if (typeof first === 'object' && first !== null) return [{ ...first }, listener];
  return [{ port: first, host: typeof second === 'string' ? second : undefined }, listener];
}

/** The port that these options ask for, if it is one of this machine's loopback ports. */
export function loopbackPortOf({ path, host, port }: Record<string, unknown>): number | undefined {
  return !path && isLoopback(String(host || 'localhost')) ? Number(port) : undefined;
}
