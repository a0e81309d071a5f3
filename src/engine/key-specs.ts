import type { Args } from '../protocol/args';
import { parseInt64 } from '../support/numbers/int64';

/**
 * What a command does with a key, in the words of COMMAND INFO: how it treats the value (read-only, read-write,
 * overwrite, remove), then what that means for the user's data, which is what ACL checks.
 */
type KeyUse = `${'RO' | 'RW' | 'OW' | 'RM' | 'not_key'}${'' | ` ${string}`}`;

/** Where some of a command's keys are: a place to start looking, and a rule for finding them from there. */
export interface KeySpec {
  readonly flags: readonly string[];
  readonly begin:
    | { readonly type: 'index'; readonly index: number }
    | { readonly type: 'keyword'; readonly keyword: string; readonly startFrom: number }
    | { readonly type: 'unknown' };
  readonly find:
    | { readonly type: 'range'; readonly lastKey: number; readonly step: number; readonly limit: number }
    | { readonly type: 'keynum'; readonly step: number }
    | { readonly type: 'unknown' };
}

export interface KeyPosition {
  readonly index: number;
  readonly flags: readonly string[];
}

export function keyAt(index: number, use: KeyUse): KeySpec {
  return keysFrom(index, use, { last: 0 });
}

/** `last` counts on from `index`, or back from the end of the request if negative. */
export function keysFrom(index: number, use: KeyUse, { last = -1, step = 1 } = {}): KeySpec {
  return {
    flags: use.split(' '),
    begin: { type: 'index', index },
    find: { type: 'range', lastKey: last, step, limit: 0 },
  };
}

/** A count at `index`, then that many keys. */
export function countedKeys(index: number, use: KeyUse, step = 1): KeySpec {
  return { flags: use.split(' '), begin: { type: 'index', index }, find: { type: 'keynum', step } };
}

/** A negative `startFrom` searches backwards from the end. With a `limit` of n, keys are 1/n of the words left. */
export function keysAfter(keyword: string, startFrom: number, use: KeyUse, { last = 0, limit = 0 } = {}): KeySpec {
  return {
    flags: use.split(' '),
    begin: { type: 'keyword', keyword, startFrom },
    find: { type: 'range', lastKey: last, step: 1, limit },
  };
}

/** Keys that only the command's own `findKeys` can place. */
export function unknownKeys(use: KeyUse): KeySpec {
  return { flags: use.split(' '), begin: { type: 'unknown' }, find: { type: 'unknown' } };
}

/** Undefined if the request is too malformed to say. */
export function locateKeys(specs: readonly KeySpec[], args: Args): KeyPosition[] | undefined {
  const positions: KeyPosition[] = [];
  for (const { flags, begin, find } of specs) {
    let first = searchStart(begin, args);
    if (first === undefined || find.type === 'unknown') continue;
    let last: number;
    if (find.type === 'keynum') {
      const count = first < args.count ? parseInt64(args.words[first++]) : undefined;
      if (count === undefined || count < 0) return undefined;
      last = first + (Number(count) - 1) * find.step;
    } else if (find.lastKey >= 0) {
      last = first + find.lastKey;
    } else {
      last = first + Math.floor((args.count - first) / Math.max(1, find.limit)) + find.lastKey;
    }
    if (last >= args.count) return undefined;
    for (let index = first; index <= last; index += find.step) positions.push({ index, flags });
  }
  return positions;
}

function searchStart(begin: KeySpec['begin'], args: Args): number | undefined {
  if (begin.type !== 'keyword') return begin.type === 'index' ? begin.index : undefined;
  const { keyword, startFrom } = begin;
  const direction = Math.sign(startFrom);
  for (let at = startFrom > 0 ? startFrom : args.count + startFrom; at > 0 && at < args.count; at += direction) {
    if (args.words[at].is(keyword)) return at + 1;
  }
  return undefined;
}
