import type { Args } from '../../protocol/args';
import { RespWriter } from '../../protocol/resp-writer';
import type { Alarm, Alarms } from '../../support/alarms';
import type { Bytes } from '../../support/bytes';
import type { Clock } from '../../support/clock';
import type { Random } from '../../support/random';
import type { Client } from '../client';
import { slotOf } from '../cluster/key-slot';
import type { Command } from '../command';
import type { Stopwatch } from '../stopwatch';
import { HeaviestKeys } from './heaviest-keys';
import { abridge } from './visible-words';

/** With these, each metric holds at most about 2 MB of names. */
const KEPT_KEYS = 1024;
const MAX_KEY_BYTES = 1024;

export type Metric = 'CPU' | 'NET';

/** What HOTKEYS START asked for. */
export interface HotKeyOptions {
  readonly metrics: ReadonlySet<Metric>;
  count: number;
  seconds?: number;
  /** One command in this many has its keys tallied. */
  sampleRatio: number;
  slots?: ReadonlySet<number>;
}

interface Parts {
  readonly alarms: Alarms;
  readonly clock: Clock;
  readonly random: Random;
  readonly stopwatch: Stopwatch;
}

class Cost {
  microseconds = 0;
  bytes = 0;

  add(microseconds: number, bytes: number): void {
    this.microseconds += microseconds;
    this.bytes += bytes;
  }
}

/** One session of HOTKEYS. A command's time and traffic are shared equally among its keys. */
export class HotKeys {
  readonly startedAt: number;
  /** Of the commands that have keys: all, those in the chosen slots, and those of them that were sampled. */
  readonly costs = { all: new Cost(), selected: new Cost(), sampled: new Cost() };
  readonly byTime: HeaviestKeys | undefined;
  readonly byBytes: HeaviestKeys | undefined;
  /** What the tracking itself has taken. */
  ownMilliseconds = 0;
  private readonly cpuAtStart = process.cpuUsage();
  private readonly alarm: Alarm | undefined;
  private outcome: { readonly milliseconds: number; readonly cpu: NodeJS.CpuUsage } | undefined = undefined;

  constructor(
    private readonly parts: Parts,
    readonly options: Readonly<HotKeyOptions>,
  ) {
    const { metrics, seconds } = options;
    this.startedAt = parts.clock.now;
    this.byTime = metrics.has('CPU') ? new HeaviestKeys(KEPT_KEYS) : undefined;
    this.byBytes = metrics.has('NET') ? new HeaviestKeys(KEPT_KEYS) : undefined;
    this.alarm = seconds ? parts.alarms.set(this.startedAt + seconds * 1000, () => this.stop()) : undefined;
  }

  get isActive(): boolean {
    return this.outcome === undefined;
  }

  /** How long it has run. The clock can be set back, or leap past the end. */
  get milliseconds(): number {
    const limit = (this.options.seconds ?? Number.POSITIVE_INFINITY) * 1000;
    return this.outcome?.milliseconds ?? Math.max(0, Math.min(this.parts.clock.now - this.startedAt, limit));
  }

  /** What the whole process has used meanwhile. */
  get cpu(): NodeJS.CpuUsage {
    return this.outcome?.cpu ?? process.cpuUsage(this.cpuAtStart);
  }

  stop(): void {
    this.parts.alarms.cancel(this.alarm);
    this.outcome = { milliseconds: this.milliseconds, cpu: this.cpu };
  }

  /** Call when a command has answered. `replyStart` is the length that the client's reply had before it. */
  observe(client: Client, command: Command, args: Args, milliseconds: number, replyStart: number): void {
    // A script's commands are part of the script's own cost.
    if (!this.isActive || client.caller !== undefined) return;
    const { stopwatch } = this.parts;
    const began = stopwatch.lastReading;
    const keys = keysOf(command, args);
    const replyBytes = client.reply instanceof RespWriter ? client.reply.length - replyStart : 0;
    if (keys.length > 0) this.charge(keys, milliseconds * 1000, encodedSize(args) + replyBytes);
    // Otherwise the next command would be charged for this work.
    stopwatch.read();
    this.ownMilliseconds += stopwatch.lastReading - began;
  }

  private charge(keys: readonly Bytes[], microseconds: number, bytes: number): void {
    const { sampleRatio, slots } = this.options;
    this.costs.all.add(microseconds, bytes);
    // Only a cluster has slots, and there a command's keys are all in one.
    if (slots !== undefined && !slots.has(slotOf(keys[0]))) return;
    this.costs.selected.add(microseconds, bytes);
    if (sampleRatio > 1 && this.parts.random.below(sampleRatio) !== 0) return;
    this.costs.sampled.add(microseconds, bytes);
    for (const key of keys) {
      const name = abridge(key, MAX_KEY_BYTES);
      this.byTime?.add(name, microseconds / keys.length);
      this.byBytes?.add(name, Math.floor(bytes / keys.length));
    }
  }
}

function keysOf(command: Command, args: Args): Bytes[] {
  const positions = command.findKeys(args) ?? [];
  return positions.filter(({ flags }) => !flags.includes('not_key')).map(({ index }) => args.words[index]);
}

/** The size of a request in RESP, however it really came. */
function encodedSize({ words, count }: Args): number {
  let bytes = headerSize(count);
  for (let at = 0; at < count; at++) bytes += headerSize(words[at].length) + words[at].length + '\r\n'.length;
  return bytes;
}

function headerSize(length: number): number {
  return String(length).length + '$\r\n'.length;
}
