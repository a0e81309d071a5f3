import { isIP } from 'node:net';
import { messageOf } from '../support/errors';

const WILDCARDS = new Map([
  ['*', '0.0.0.0'],
  ['::*', '::'],
]);

export interface BindAddress {
  /** An IP address. */
  readonly host: string;
  /** It is passed over if the machine lacks it. */
  readonly isOptional: boolean;
}

/** The addresses that the words of `bind` stand for, each once. */
export async function resolveBind(words: readonly string[]): Promise<BindAddress[]> {
  const found = new Map<string, BindAddress>();
  for (const word of words) {
    const name = word.replace(/^-/, '');
    const host = WILDCARDS.get(name) ?? (isIP(name) ? name : await lookUp(name));
    found.set(host, { host, isOptional: word !== name && found.get(host)?.isOptional !== false });
  }
  return [...found.values()];
}

/** Redis takes a name to mean its IPv4 address, whichever the resolver lists first. */
async function lookUp(name: string): Promise<string> {
  // Node would take no address to mean all of them.
  if (name === '') throw new Error('an address in bind is empty');
  const dns: typeof import('node:dns') = require('node:dns');
  try {
    const all = await dns.promises.lookup(name, { all: true });
    return (all.find(({ family }) => family === 4) ?? all[0]).address;
  } catch (cause) {
    throw new Error(`Could not listen on ${name}: ${messageOf(cause)}`, { cause });
  }
}
