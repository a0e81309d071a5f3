import { commandsFor } from '../commands';
import type { Client } from '../engine/client';
import type { Command } from '../engine/command';
import type { Engine } from '../engine/engine';
import { MODULES } from '../modules';
import type { Args } from '../protocol/args';
import { type Bytes, encodeUtf8 } from '../support/bytes';
import { globMatches } from '../support/glob';

/** Which requests go wrong, and how. A `delay` may stand alone, or come before an `error` or a `disconnect`. */
export interface Fault {
  /** Such as `GET`, `CONFIG` or `CONFIG SET`. By default, every command. */
  readonly command?: string | readonly string[];
  /** A glob pattern that one of the request's keys must match. */
  readonly key?: string;
  /** How often it strikes. By default, until it is cleared. */
  readonly times?: number;
  /** Answers with this error, such as `READONLY You can't write...`, instead of running the command. */
  readonly error?: string;
  /** Has commands that only read find no such key. */
  readonly miss?: boolean;
  /** Hangs up instead of running the command. */
  readonly disconnect?: boolean;
  /** Holds the request, and those behind it, for this many milliseconds of the server's clock. */
  readonly delay?: number;
}

export interface InjectedFault {
  /** How often it has struck. */
  readonly hits: number;
  clear(): void;
}

const FIELDS: readonly string[] = ['command', 'key', 'times', 'error', 'miss', 'disconnect', 'delay'];

class Rule {
  hits = 0;
  private readonly commands: ReadonlySet<Command> | undefined;
  private readonly pattern: string | undefined;

  constructor(readonly fault: Fault) {
    checkFault(fault);
    this.commands = fault.command === undefined ? undefined : new Set([fault.command].flat().flatMap(commandsNamed));
    this.pattern = fault.key === undefined ? undefined : encodeUtf8(fault.key);
  }

  matches(command: Command, keys: () => readonly Bytes[]): boolean {
    const { commands, pattern } = this;
    if (commands !== undefined && !commands.has(command)) return false;
    return pattern === undefined || keys().some((key) => globMatches(pattern, key.toString()));
  }
}

/** The faults in force. Of those that match a request, the oldest strikes. */
export class Faults {
  private readonly rules = new Set<Rule>();

  constructor(private readonly engine: () => Pick<Engine, 'alarms' | 'clock' | 'dispatcher'>) {}

  add(fault: Fault): InjectedFault {
    const added = new Rule({ ...fault });
    this.rules.add(added);
    return {
      get hits(): number {
        return added.hits;
      },
      clear: () => void this.rules.delete(added),
    };
  }

  clear(): void {
    this.rules.clear();
  }

  /** Returns true if it has taken the request out of the engine's hands. */
  intercept(client: Client, command: Command, args: Args): boolean {
    if (this.rules.size === 0) return false;
    const keys = (): Bytes[] =>
      command.acceptsCount(args.count) ? (command.findKeys(args) ?? []).map(({ index }) => args.words[index]) : [];
    const fault = this.strike((rule) => !rule.fault.miss && rule.matches(command, keys));
    if (fault === undefined) return false;
    if (fault.delay) this.hold(client, command, args.clone(), fault);
    else this.carryOut(client, command, args, fault);
    return true;
  }

  /** Whether a read of this key, by the command that is running, is to find nothing. */
  hides(key: Bytes): boolean {
    if (this.rules.size === 0) return false;
    const command = this.engine().dispatcher.running?.command;
    if (command === undefined || command.flags.write) return false;
    return this.strike((rule) => rule.fault.miss === true && rule.matches(command, () => [key])) !== undefined;
  }

  private strike(applies: (rule: Rule) => boolean): Fault | undefined {
    const rule = [...this.rules].find(applies);
    if (rule !== undefined && ++rule.hits === rule.fault.times) this.rules.delete(rule);
    return rule?.fault;
  }

  private hold(client: Client, command: Command, args: Args, fault: Fault): void {
    const { alarms, clock } = this.engine();
    const alarm = alarms.set(clock.precise + (fault.delay ?? 0), () => {
      if (!client.closing) client.resume(() => this.carryOut(client, command, args, fault));
    });
    client.suspend({ release: () => alarms.cancel(alarm) });
  }

  private carryOut(client: Client, command: Command, args: Args, { error, disconnect }: Fault): void {
    if (disconnect) {
      // The replies before it still leave.
      client.closing = true;
    } else if (error === undefined) {
      this.engine().dispatcher.execute(client, args);
    } else {
      client.beginReply();
      this.engine().dispatcher.refuse(client, command, encodeUtf8(error));
      client.endReply();
    }
  }
}

function commandsNamed(name: string): Command[] {
  const command = commandsFor(MODULES).find(name.replace(' ', '|'));
  if (command === undefined) throw new TypeError(`there is no command "${name}"`);
  return [command, ...command.subcommands];
}

function checkFault(fault: Fault): void {
  const { times = 1, delay, error, miss, disconnect } = fault;
  const unknown = Object.keys(fault).find((name) => !FIELDS.includes(name));
  if (unknown !== undefined) throw new TypeError(`a fault has no "${unknown}", only ${FIELDS.join(', ')}`);
  if (!Number.isInteger(times) || times < 1) throw new RangeError('times must be a positive integer');
  if (delay !== undefined && !(Number.isFinite(delay) && delay >= 0)) throw new RangeError('delay must be 0 or more');
  if (error !== undefined && (typeof error !== 'string' || error === '')) throw new TypeError('error must be its text');
  if (miss && delay !== undefined) throw new TypeError('a miss and a delay must be two faults');
  const outcomes = [error, miss, disconnect].filter(Boolean).length;
  if (outcomes > 1 || (outcomes === 0 && delay === undefined)) {
    throw new TypeError('a fault needs a delay, or just one of error, miss and disconnect');
  }
}
