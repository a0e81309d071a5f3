import { Release } from '../support/release';
import { INT32_MAX, INT64_MAX, integer, type Kind, memory, oneOf, type Parsed, parseMemory, within } from './kinds';

export interface SaveRule {
  readonly seconds: number;
  readonly changes: number;
}

export interface OutputLimit {
  readonly hardBytes: number;
  readonly softBytes: number;
  readonly softSeconds: number;
}

type ClientClass = (typeof CLIENT_CLASSES)[number];
type ShutdownFlag = (typeof SHUTDOWN_FLAGS)[number];
type ClientMemory = { readonly bytes: number } | { readonly percent: number };

const MAX_BIND_ADDRESSES = 16;
const MAX_HZ = 500;
const MIN_BACKLOG = 16384;
const CLIENT_CLASSES = ['normal', 'slave', 'pubsub'] as const;
const SHUTDOWN_FLAGS = ['default', 'save', 'nosave', 'now', 'force'] as const;
/** The classes of keyspace event that `A` stands for. */
const ALL_EVENTS = 'g$lshzxetda';
/** The letters of `notify-keyspace-events`, by the release that brought them. */
const EVENT_LETTERS = { '6.2': 'Ag$lshzxeKEtmd', '7.0': 'n', '8.2': 'oc', '8.8': 'aSTIV' };
const DECIMAL = /^[+-]?\d{1,19}$/;

/** A kind whose value is a list of words with one space between them. */
function wordList<T>(parse: (words: string[], current: string[]) => Parsed<T>): Kind<T> {
  const split = (text: string): string[] => (text === '' ? [] : text.split(' '));
  return { takesWords: true, parse: (input, current) => parse(split(input), split(current)) };
}

function isDecimalBetween(word: string, min: number, max: number | bigint): boolean {
  return DECIMAL.test(word) && BigInt(word) >= min && BigInt(word) <= max;
}

/** Undefined for `no one`, which prints as nothing. */
export const hostAndPort: Kind<{ readonly host: string; readonly port: number } | undefined> = wordList((given) => {
  const [host, port] = given;
  if (/^(no one)?$/i.test(given.join(' '))) return { value: undefined, text: '' };
  if (given.length !== 2 || !isDecimalBetween(port, 0, 65_535)) throw new Error('it takes a host and a port');
  return { value: { host, port: Number(port) }, text: given.join(' ') };
});

export const addresses: Kind<string[]> = wordList((value) => {
  if (value.length > MAX_BIND_ADDRESSES) throw new Error('Too many bind addresses specified.');
  return { value, text: value.join(' ') };
});

export const caselessWords: Kind<string[]> = wordList((given) => {
  const value = given.filter((word) => word !== '').map((word) => word.toLowerCase());
  return { value, text: value.join(' ') };
});

export const saveRules: Kind<SaveRule[]> = wordList((numbers) => {
  const value: SaveRule[] = [];
  for (let at = 0; at < numbers.length; at += 2) {
    const [seconds, changes = ''] = numbers.slice(at, at + 2);
    if (!isDecimalBetween(seconds, 1, INT64_MAX) || !isDecimalBetween(changes, 0, INT64_MAX)) {
      throw new Error('Invalid save parameters');
    }
    value.push({ seconds: Number(seconds), changes: Number(changes) });
  }
  return { value, text: numbers.map(BigInt).join(' ') };
});

/** Redis takes any frequency that isn't negative, and quietly brings it into range. */
export const frequency: Kind<number> = {
  parse(input: string, current: string): Parsed<number> {
    const value = Math.min(Math.max(integer().parse(input, current).value, 1), MAX_HZ);
    return { value, text: String(value) };
  },
};

/** Redis quietly raises a smaller backlog to its minimum. */
export const backlogSize: Kind<number> = {
  parse(input: string, current: string): Parsed<number> {
    const size = memory(1).parse(input, current);
    return size.value < MIN_BACKLOG ? { value: MIN_BACKLOG, text: String(MIN_BACKLOG) } : size;
  },
};

export const permissions: Kind<number> = {
  parse(input: string): Parsed<number> {
    if (!/^[0-7]{1,20}$/.test(input)) throw new Error("argument couldn't be parsed as an octal number");
    const value = Number.parseInt(input, 8);
    if (value > 0o777) throw new Error('argument must be between 0 and 777 inclusive');
    return { value, text: value.toString(8) };
  },
};

export const memoryOrPercent: Kind<ClientMemory> = {
  parse(input: string): Parsed<ClientMemory> {
    const size = parseMemory(input);
    if (size !== undefined) return { value: { bytes: within(size, -100, INT64_MAX).value }, text: String(size) };
    if (!/^(0|[1-9]\d{0,17})%$/.test(input)) throw new Error('argument must be a memory or percent value');
    const percent = Number.parseInt(input, 10);
    if (percent > 100) throw new Error('percentage argument must be less or equal to 100');
    return { value: { percent }, text: percent === 0 ? '0' : input };
  },
};

/** The value holds one letter for each class that is on, with `A` spelled out. */
export const keyspaceEvents = keyspaceEventsOf(Release.NEWEST);

function keyspaceEventsOf(release: Release): Kind<string> {
  return {
    asOf: keyspaceEventsOf,
    parse(input: string): Parsed<string> {
      const known = Object.entries(EVENT_LETTERS).flatMap(([since, letters]) =>
        release.has(since) ? [...letters] : [],
      );
      if ([...input].some((letter) => !known.includes(letter))) {
        // Redis took `o` and `c` for three releases before its advice named them.
        const advice = release.has('8.8') ? known.join('') : known.join('').replace('oc', '');
        throw new Error(`Invalid event class character. Use '${advice}'.`);
      }
      const all = [...ALL_EVENTS].filter((letter) => known.includes(letter)).join('');
      const given = input.replaceAll('A', all);
      const value = [...`${all}nocKEmSTIV`].filter((letter) => given.includes(letter)).join('');
      // Redis leaves `n`, `o` and `c` out when it prints `A`, although `A` doesn't include them.
      const text = value.startsWith(all) ? `A${value.slice(all.length).replace(/[noc]/g, '')}` : value;
      return { value, text };
    },
  };
}

/** Groups of `class hard soft seconds`. A class that isn't named keeps its limits. */
export const outputLimits: Kind<Record<ClientClass, OutputLimit>> = wordList((given, current) => {
  if (given.length % 4 !== 0) throw new Error('Wrong number of arguments in buffer limit configuration.');
  const limits: Record<ClientClass, bigint[]> = { normal: [], slave: [], pubsub: [] };
  const groups = current.concat(given);
  for (let at = 0; at < groups.length; at += 4) {
    const [name, hard, soft, seconds] = groups.slice(at, at + 4);
    const clientClass = CLIENT_CLASSES.find((known) => known === name.toLowerCase().replace('replica', 'slave'));
    if (!clientClass) throw new Error('Invalid client class specified in buffer limit configuration.');
    const hardBytes = parseMemory(hard);
    const softBytes = parseMemory(soft);
    if (hardBytes === undefined || softBytes === undefined || !isDecimalBetween(seconds, 0, INT32_MAX)) {
      throw new Error('Error in hard, soft or soft_seconds setting in buffer limit configuration.');
    }
    limits[clientClass] = [hardBytes, softBytes, BigInt(seconds)];
  }
  const limitOf = (name: ClientClass): OutputLimit => {
    const [hardBytes, softBytes, softSeconds] = limits[name].map(Number);
    return { hardBytes, softBytes, softSeconds };
  };
  return {
    value: { normal: limitOf('normal'), slave: limitOf('slave'), pubsub: limitOf('pubsub') },
    text: CLIENT_CLASSES.map((name) => `${name} ${limits[name].join(' ')}`).join(' '),
  };
});

export const shutdownFlags: Kind<ShutdownFlag[]> = wordList((given) => {
  const flag = oneOf(...SHUTDOWN_FLAGS);
  const named = (given.length > 0 ? given : ['']).map((word) => flag.parse(word, '').value);
  if (named.includes('save') && named.includes('nosave')) {
    throw new Error("shutdown options SAVE and NOSAVE can't be used simultaneously");
  }
  const value = SHUTDOWN_FLAGS.filter((name) => name !== 'default' && named.includes(name));
  return { value, text: value.join(' ') || 'default' };
});

export const percentiles: Kind<number[]> = wordList((given) => {
  const value = given.map((word) => {
    const percentile = word === '' ? Number.NaN : Number(word);
    if (Number.isNaN(percentile)) throw new Error('Invalid latency-tracking-info-percentiles parameters');
    if (percentile < 0 || percentile > 100) {
      throw new Error('latency-tracking-info-percentiles parameters should sit between [0.0,100.0]');
    }
    return percentile;
  });
  return { value, text: value.map((percentile) => Number(percentile.toFixed(6))).join(' ') };
});

export const oomScores: Kind<number[]> = wordList((given) => {
  if (given.length !== 3) throw new Error('wrong number of arguments');
  if (!given.every((word) => isDecimalBetween(word, -2000, 2000))) {
    throw new Error('Invalid oom-score-adj-values, elements must be between -2000 and 2000.');
  }
  const value = given.map(Number);
  return { value, text: value.join(' ') };
});

/** `relative` is another name for `yes`. */
export const oomScoreMode: Kind<string> = {
  parse(input: string, current: string): Parsed<string> {
    const text = oneOf('no', 'yes', 'relative', 'absolute').parse(input, current).text.replace('relative', 'yes');
    return { value: text, text };
  },
};

export const hostname: Kind<string> = {
  parse(input: string): Parsed<string> {
    if (input.length >= 256) throw new Error('Hostnames must be less than 256 characters');
    if (/[^a-z\d.-]/i.test(input))
      throw new Error('Hostnames may only contain alphanumeric characters, hyphens or dots');
    return { value: input, text: input };
  },
};
