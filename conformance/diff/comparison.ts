import { agree, describeReply } from '../format/leeway';
import type { CommonGround } from '../version-differences';
import { type Address, Connection, type Protocol } from '../wire/connection';
import { type Frame, itemsOf, textOf } from '../wire/frame';
import type { Command } from './grammar';
import { type Probe, stateProbes } from './state';

export interface Servers {
  oracle: Address;
  subject: Address;
  ground: CommonGround;
}

/** A command and what each server answered. */
export interface Exchange extends Command {
  expected: Frame;
  actual: Frame;
}

/** One script's run on both servers, from empty. */
export class Comparison {
  private readonly connections: Connection[] = [];

  constructor(
    private readonly servers: Servers,
    private readonly protocol: Protocol,
  ) {}

  /** The exchanges up to and including the first difference, or undefined if there is none. */
  async run(script: Command[], { withState }: { withState: boolean }): Promise<Exchange[] | undefined> {
    try {
      for (const address of [this.servers.oracle, this.servers.subject]) {
        this.connections.push(await Connection.open(address, this.protocol));
      }
      await Promise.all(this.connections.map((connection) => connection.expect('FLUSHALL')));
      const exchanges = await this.exchange(script);
      const difference = this.firstDifference(exchanges);
      if (difference >= 0) return exchanges.slice(0, difference + 1);
      if (!withState) return undefined;
      const leaveTransaction = await this.exchange([{ args: ['DISCARD'], leeway: {} }]);
      const evidence = await this.compareState(stateProbes());
      return evidence && [...exchanges, ...leaveTransaction, ...evidence];
    } finally {
      for (const connection of this.connections) connection.close();
    }
  }

  private async compareState(wanted: Probe[]): Promise<Exchange[] | undefined> {
    const probes = wanted.filter(({ args }) => this.servers.ground.allows(args));
    if (probes.length === 0) return undefined;
    const exchanges = await this.exchange(
      probes.flatMap((probe) => [{ args: ['SELECT', String(probe.database)], leeway: {} }, probe]),
    );
    const difference = this.firstDifference(exchanges);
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

  private firstDifference(exchanges: Exchange[]): number {
    const queued: Command[] = [];
    return exchanges.findIndex((exchange) => {
      const { args, expected, actual } = exchange;
      if (expected.type === 'status' && textOf(expected) === 'QUEUED') queued.push(exchange);
      if (args[0].toUpperCase() !== 'EXEC' || expected.type !== 'array' || actual.type !== 'array') {
        return !this.agree(exchange, expected, actual);
      }
      // Each result of a transaction has the leeway of the command that was queued for it.
      const [left, right] = [itemsOf(expected), itemsOf(actual)];
      const commands = queued.splice(0).slice(-left.length);
      return left.length !== right.length || left.some((result, i) => !this.agree(commands[i], result, right[i]));
    });
  }

  private agree({ args, leeway }: Command, expected: Frame, actual: Frame): boolean {
    const left = describeReply(expected, leeway, this.protocol);
    const right = describeReply(actual, leeway, this.protocol);
    const { ground } = this.servers;
    return left === right || agree(ground.trim(args, left), ground.trim(args, right), leeway);
  }
}
