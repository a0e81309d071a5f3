import { INT32_MAX } from '../../config/kinds';
import { SLOT_COUNT } from '../../engine/cluster/key-slot';
import type { HeaviestKeys } from '../../engine/diagnostics/heaviest-keys';
import { type HotKeyOptions, HotKeys, type Metric } from '../../engine/diagnostics/hot-keys';
import type { Args } from '../../protocol/args';
import type { ReplyFields, ReplyValue } from '../../protocol/reply';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { parseSlot } from '../cluster/parse-slot';
import type { Context } from '../framework/context';

export function startHotKeys({ args, engine, reply }: Context): void {
  if (engine.diagnostics.hotKeys?.isActive) fail('ERR hotkey tracking session already in progress');
  engine.diagnostics.hotKeys = new HotKeys(engine, parseOptions(args, engine.cluster.isEnabled));
  reply.ok();
}

export function reportHotKeys(session: HotKeys): ReplyFields {
  const { byTime, byBytes, cpu } = session;
  const { all, selected, sampled } = session.costs;
  const { count, sampleRatio, slots } = session.options;
  const samplesSlots = slots !== undefined && sampleRatio > 1;
  return {
    'tracking-active': Number(session.isActive),
    'sample-ratio': sampleRatio,
    'selected-slots': slots ? asRanges(slots) : [[0, SLOT_COUNT - 1]],
    ...(samplesSlots && { 'sampled-commands-selected-slots-us': Math.round(sampled.microseconds) }),
    ...(slots && { 'all-commands-selected-slots-us': Math.round(selected.microseconds) }),
    'all-commands-all-slots-us': Math.round(all.microseconds),
    ...(samplesSlots && { 'net-bytes-sampled-commands-selected-slots': sampled.bytes }),
    ...(slots && { 'net-bytes-all-commands-selected-slots': selected.bytes }),
    'net-bytes-all-commands-all-slots': all.bytes,
    'collection-start-time-unix-ms': session.startedAt,
    'collection-duration-ms': session.milliseconds,
    ...(byTime && {
      'total-cpu-time-user-ms': Math.floor(cpu.user / 1000),
      'total-cpu-time-sys-ms': Math.floor(cpu.system / 1000),
    }),
    ...(byBytes && { 'total-net-bytes': byBytes.total }),
    ...(byTime && { 'by-cpu-time-us': ranking(byTime, count) }),
    ...(byBytes && { 'by-net-bytes': ranking(byBytes, count) }),
  };
}

function parseOptions(args: Args, isCluster: boolean): HotKeyOptions {
  const options: HotKeyOptions = { metrics: parseMetrics(args), count: 10, sampleRatio: 1 };
  while (!args.done) {
    if (args.remaining < 2) fail(SYNTAX_ERROR);
    switch (args.oneOf(['COUNT', 'DURATION', 'SAMPLE', 'SLOTS'])) {
      case 'COUNT':
        options.count = args.integerBetween(1, 64, 'ERR COUNT must be between 1 and 64');
        break;
      case 'DURATION':
        options.seconds = args.integerBetween(1, 1_000_000, 'ERR DURATION must be between 1 and 1000000');
        break;
      case 'SAMPLE':
        options.sampleRatio = args.integerBetween(1, INT32_MAX, 'ERR SAMPLE ratio must be positive');
        break;
      case 'SLOTS':
        if (!isCluster) fail('ERR SLOTS parameter cannot be used in non-cluster mode');
        if (options.slots) fail('ERR SLOTS parameter already specified');
        options.slots = parseSlots(args);
    }
  }
  return options;
}

/** As in Redis, an unknown metric is passed over, so long as another is known. */
function parseMetrics(args: Args): Set<Metric> {
  if (args.remaining < 2 || !args.take('METRICS')) fail('ERR METRICS parameter is required');
  const count = args.integerBetween(1, 2, 'ERR METRICS count must be > 0 and <= 2');
  if (args.remaining < count) fail('ERR METRICS count does not match number of metric types provided');
  const metrics = new Set<Metric>();
  for (let left = count; left > 0; left--) {
    const name = args.keyword();
    if (name !== 'CPU' && name !== 'NET') continue;
    if (metrics.has(name)) fail(`ERR METRICS ${name} defined more than once!`);
    metrics.add(name);
  }
  if (metrics.size === 0) fail('ERR METRICS no valid metrics passed. Supported: CPU|NET');
  return metrics;
}

function parseSlots(args: Args): Set<number> {
  const count = args.integerBetween(1, SLOT_COUNT, `ERR SLOTS count must be between 1 and ${SLOT_COUNT}`);
  if (args.remaining < count) fail('ERR not enough slot numbers provided');
  const slots = new Set<number>();
  while (slots.size < count) {
    const slot = parseSlot(args);
    if (slots.has(slot)) fail('ERR duplicate slot number');
    slots.add(slot);
  }
  return slots;
}

/** Each run of slots as its first and last, or as the one slot that it has. */
function asRanges(slots: ReadonlySet<number>): number[][] {
  const ranges: number[][] = [];
  for (const slot of [...slots].sort((a, b) => a - b)) {
    if (slots.has(slot - 1)) ranges[ranges.length - 1][1] = slot;
    else ranges.push([slot]);
  }
  return ranges;
}

/** Keys and their figures, in one flat list even in RESP3. */
function ranking(keys: HeaviestKeys, count: number): ReplyValue {
  return keys.top(count).flatMap(([key, weight]) => [key, Math.round(weight)]);
}
