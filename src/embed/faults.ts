import { commandsFor } from '../commands';
import type { Client } from '../engine/client';
import type { Command } from '../engine/command';
import { MODULES } from '../modules';
import type { Args } from '../protocol/args';
import type { Server } from '../server/server';
import type { Alarm } from '../support/alarms';
import { type Bytes, encodeUtf8 } from '../support/bytes';
import { globMatches } from '../support/glob';
import { checkNames } from './check-names';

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
  /** Lets `error` also strike the commands that scripts and functions call. */
  readonly inScripts?: boolean;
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
  /** Ends the fault, and its delay of any request that it holds. */
  clear(): void;
}

const FIELDS: readonly string[] = ['command', 'key', 'times', 'error', 'inScripts', 'miss', 'disconnect', 'delay'];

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

/** A request that a delay is holding. */
interface Held {
  readonly rule: Rule;
  readonly alarm: Alarm;
}

/** The faults in force. Of those that match a request, the oldest strikes. */
export class Faults {
  private readonly rules = new Set<Rule>();
  private readonly held = new Set<Held>();

  constructor(private readonly server: () => Pick<Server, 'engine' | 'network'>) {}

  add(fault: Fault): InjectedFault {
    const added = new Rule({ ...fault });
    this.rules.add(added);
    return {
      get hits(): number {
        return added.hits;
      },
      clear: () => {
        this.rules.delete(added);
        this.release([...this.held].filter(({ rule }) => rule === added));
      },
    };
  }

  clear(): void {
    this.rules.clear();
    this.release([...this.held]);
  }

  /** Returns true if it has taken the request out of the engine's hands. */
  intercept(client: Client, command: Command, args: Args): boolean {
    if (this.rules.size === 0) return false;
    const rule = this.strike((rule) => !rule.fault.miss && rule.matches(command, () => keysOf(command, args)));
    if (rule === undefined) return false;
    if (rule.fault.delay) this.hold(client, command, args.clone(), rule);
    else this.carryOut(client, command, args, rule.fault);
    return true;
  }

  /** The error, if any, for a command that a script has called. */
  errorInScript(command: Command, args: Args): string | undefined {
    if (this.rules.size === 0) return undefined;
    const rule = this.strike((rule) => !!rule.fault.inScripts && rule.matches(command, () => keysOf(command, args)));
    return rule?.fault.error && encodeUtf8(rule.fault.error);
  }

  /** Whether a read of this key, by the command that is running, is to find nothing. */
  hides(key: Bytes): boolean {
    if (this.rules.size === 0) return false;
    const command = this.server().engine.dispatcher.running?.command;
    if (command === undefined || command.flags.write) return false;
    return this.strike((rule) => rule.fault.miss === true && rule.matches(command, () => [key])) !== undefined;
  }

  private strike(applies: (rule: Rule) => boolean): Rule | undefined {
    const rule = [...this.rules].find(applies);
    if (rule !== undefined && ++rule.hits === rule.fault.times) this.rules.delete(rule);
    return rule;
  }

  private hold(client: Client, command: Command, args: Args, rule: Rule): void {
    const { alarms, clock } = this.server().engine;
    const forget = (): void => {
      alarms.cancel(alarm);
      this.held.delete(held);
    };
    const alarm = alarms.set(clock.precise + (rule.fault.delay ?? 0), () => {
      forget();
      if (!client.closing) client.resume(() => this.carryOut(client, command, args, rule.fault));
    });
    const held = { rule, alarm };
    this.held.add(held);
    client.suspend({ release: forget });
  }

  /** Runs held requests and those behind them at once, so that none takes effect after what the test does next. */
  private release(requests: readonly Held[]): void {
    if (requests.length === 0) return;
    const { engine, network } = this.server();
    engine.stopwatch.tick();
    for (const { alarm } of requests) alarm.ring();
    network.runWaitingRequests();
  }

  private carryOut(client: Client, command: Command, args: Args, { error, disconnect }: Fault): void {
    if (disconnect) {
      // The replies before it still leave.
      client.closing = true;
    } else if (error === undefined) {
      this.server().engine.dispatcher.execute(client, args);
    } else {
      client.beginReply();
      this.server().engine.dispatcher.refuse(client, command, encodeUtf8(error));
      client.endReply();
    }
  }
}

function keysOf(command: Command, args: Args): Bytes[] {
  return command.acceptsCount(args.count) ? (command.findKeys(args) ?? []).map(({ index }) => args.words[index]) : [];
}

function commandsNamed(name: string): Command[] {
  const command = commandsFor(MODULES).find(name.replace(' ', '|'));
  if (command === undefined) throw new TypeError(`there is no command "${name}"`);
  return [command, ...command.subcommands];
}

function checkFault(fault: Fault): void {
  const { times = 1, delay, error, inScripts, miss, disconnect } = fault;
  checkNames('a fault', fault, FIELDS);
  if (!Number.isInteger(times) || times < 1) throw new RangeError('times must be a positive integer');
  if (delay !== undefined && !(Number.isFinite(delay) && delay >= 0)) throw new RangeError('delay must be 0 or more');
  if (error !== undefined && (typeof error !== 'string' || error === '')) throw new TypeError('error must be its text');
  if (miss && delay !== undefined) throw new TypeError('a miss and a delay must be two faults');
  if (inScripts && (error === undefined || delay !== undefined)) {
    throw new TypeError('inScripts needs an error, and no delay');
  }
  const outcomes = [error, miss, disconnect].filter(Boolean).length;
  if (outcomes > 1 || (outcomes === 0 && delay === undefined)) {
    throw new TypeError('a fault needs a delay, or just one of error, miss and disconnect');
  }
}
