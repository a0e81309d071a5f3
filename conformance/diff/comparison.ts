import { agree, describeReply } from '../format/leeway';
import type { CommonGround } from '../version-differences';
import { type Address, Connection, type Protocol } from '../wire/connection';
import { type Frame, itemsOf, textOf } from '../wire/frame';
import { EventLog } from './event-log';
import type { Command } from './grammar';
import { type Probe, stateProbes } from './state';

export interface Servers {
  oracle: Address;
  subject: Address;
  ground: CommonGround;
  events?: string;
}

/** A command and what each server answered. */
export interface Exchange extends Command {
  expected: Frame;
  actual: Frame;
}

/** One script's run on both servers, from empty. */
export class Comparison {
  private readonly connections: Connection[] = [];
  private readonly eventLogs: EventLog[] = [];

  constructor(
    private readonly servers: Servers,
    private readonly protocol: Protocol,
  ) {}

  /** The exchanges up to and including the first difference, or undefined if there is none. */
  async run(script: Command[], { withState }: { withState: boolean }): Promise<Exchange[] | undefined> {
    try {
      await this.connect();
      await Promise.all(this.connections.map((connection) => connection.expect('FLUSHALL')));
      await this.openEventLogs();
      const exchanges = await this.exchange(script);
      const difference = firstDifference(exchanges, this.servers.ground, this.protocol);
      if (difference >= 0) return exchanges.slice(0, difference + 1);
      const events = await this.compareEvents();
      if (events) return [...exchanges, events];
      if (!withState) return undefined;
      const leaveTransaction = await this.exchange([{ args: ['DISCARD'], leeway: {} }]);
      const evidence = await this.compareState(stateProbes());
      return evidence && [...exchanges, ...leaveTransaction, ...evidence];
    } finally {
      for (const connection of this.connections) connection.close();
      await Promise.all(this.eventLogs.map((log) => log.close()));
    }
  }

  /** The first difference in what the servers hold as they stand. */
  async stateDifference(): Promise<string | undefined> {
    try {
      await this.connect();
      const last = (await this.compareState(stateProbes()))?.at(-1);
      if (last === undefined) return undefined;
      const replies = [last.expected, last.actual].map((reply) => describeReply(reply, last.leeway, this.protocol));
      return [last.args.join(' '), ...replies].join('\n');
    } finally {
      for (const connection of this.connections) connection.close();
    }
  }

  private async connect(): Promise<void> {
    for (const address of [this.servers.oracle, this.servers.subject]) {
      this.connections.push(await Connection.open(address, this.protocol));
    }
  }

  private async openEventLogs(): Promise<void> {
    const { oracle, subject, events } = this.servers;
    if (events === undefined) return;
    for (const address of [oracle, subject]) this.eventLogs.push(await EventLog.open(address, events));
  }

  /** A difference is shown as the reply to an ECHO, which does no harm when the script is shrunk and run again. */
  private async compareEvents(): Promise<Exchange | undefined> {
    if (this.eventLogs.length === 0) return undefined;
    const [expected, actual] = await Promise.all(this.eventLogs.map((log) => log.read()));
    const exchange = { args: ['ECHO', 'notifications'], leeway: {}, expected, actual };
    return firstDifference([exchange], this.servers.ground, this.protocol) < 0 ? undefined : exchange;
  }

  private async compareState(wanted: Probe[]): Promise<Exchange[] | undefined> {
    const probes = wanted.filter(({ args }) => this.servers.ground.allows(args));
    if (probes.length === 0) return undefined;
    const exchanges = await this.exchange(
      probes.flatMap((probe) => [{ args: ['SELECT', String(probe.database)], leeway: {} }, probe]),
    );
    const difference = firstDifference(exchanges, this.servers.ground, this.protocol);
    if (difference >= 0) return exchanges.slice(difference - (difference % 2), difference + 1);
    return this.compareState(
      probes.flatMap((probe, index) => probe.followUp?.(exchanges[index * 2 + 1].expected) ?? []),
    );
  }

  private async exchange(commands: Command[]): Promise<Exchange[]> {
    const requests = commands.map(({ args }) => args);
    const [expected, actual] = await Promise.all(this.connections.map((connection) => connection.pipeline(requests)));
    return commands.map(({ args, leeway }, index) => ({
      args,
      leeway,
      expected: expected[index],
      actual: actual[index],
    }));
  }
}

/** The index of the first of one connection's exchanges in which the servers disagree, or -1. */
export function firstDifference(exchanges: Exchange[], ground: CommonGround, protocol: Protocol): number {
  const differ = ({ args, leeway }: Command, expected: Frame, actual: Frame): boolean => {
    const left = describeReply(expected, leeway, protocol);
    const right = describeReply(actual, leeway, protocol);
    return left !== right && !agree(ground.trim(args, left), ground.trim(args, right), leeway);
  };
  const queued: Command[] = [];
  return exchanges.findIndex((exchange) => {
    const { args, expected, actual } = exchange;
    if (expected.type === 'status' && textOf(expected) === 'QUEUED') queued.push(exchange);
    if (args[0].toUpperCase() !== 'EXEC' || expected.type !== 'array' || actual.type !== 'array') {
      return differ(exchange, expected, actual);
    }
    // Each result of a transaction has the leeway of the command that was queued for it.
    const [left, right] = [itemsOf(expected), itemsOf(actual)];
    const commands = queued.splice(0).slice(-left.length);
    return left.length !== right.length || left.some((result, i) => differ(commands[i], result, right[i]));
  });
}
