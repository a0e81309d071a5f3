/*
 * V8's defaults suit a web page. These are changed only when the process is ours: an embedded server leaves its
 * host's alone. Nothing depends on them but speed and memory.
 */
import type { Config } from '../config/config';
import { setInterval } from '../support/real-time';

/** A command passes through some thirty small functions, and is a sixth faster when they are compiled as one. */
const DEEP_INLINING = ['--max-inlined-bytecode-size=800', '--max-inlined-bytecode-size-cumulative=4000'];
/** Left alone, garbage may grow to three times the live heap, which no one who sets `maxmemory` wants. */
const FRUGAL_GROWTH_PERCENT = 10;
/** Data that stays makes V8 enlarge its young generation, though only data that dies gains from that. */
const YOUNG_GENERATION_BYTES = 16 << 20;
const FRUGAL_YOUNG_GENERATION_BYTES = 8 << 20;
const CHECK_EVERY_MS = 50;

export function tuneV8(config: Config): void {
  const { getHeapSpaceStatistics, setFlagsFromString }: typeof import('node:v8') = require('node:v8');
  for (const flag of DEEP_INLINING) setFlagsFromString(flag);
  config.watch('maxmemory', (bytes) =>
    setFlagsFromString(`--heap-growing-percent=${bytes > 0 ? FRUGAL_GROWTH_PERCENT : 0}`),
  );

  // Its limit is fixed before any of our code runs. Whether it grows isn't.
  let mayGrow = true;
  setInterval(() => {
    const size = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space')?.space_size ?? 0;
    const isSmall = size < (config.get('maxmemory') > 0 ? FRUGAL_YOUNG_GENERATION_BYTES : YOUNG_GENERATION_BYTES);
    if (isSmall !== mayGrow) setFlagsFromString(`--semi-space-growth-factor=${isSmall ? 2 : 1}`);
    mayGrow = isSmall;
  }, CHECK_EVERY_MS).unref();
}
