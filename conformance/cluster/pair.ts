/**
 * Two clusters of the same shape, driven in step. Their nodes have different ids and ports, so commands and replies
 * name a node by its place: `<id 1>`, `<host 1>` and `<port 1>` stand for the second node of whichever cluster it is.
 */
import { type Exchange, firstDifference } from '../diff/comparison';
import type { Command } from '../diff/grammar';
import { formatFailure } from '../diff/tester';
import type { CommonGround } from '../version-differences';
import { type Address, Connection, encodeCommand, type Protocol } from '../wire/connection';
import type { Frame } from '../wire/frame';

/** How many exchanges a report shows, the last of which is the difference. */
const CONTEXT = 8;

/** They come first. Any replicas follow, in the order of their primaries. */
export const PRIMARIES = 3;

export interface Node extends Address {
  id: string;
}

export interface Clusters {
  oracle: Node[];
  subject: Node[];
  ground: CommonGround;
}

/** Its message has the form of a case, with the oracle's replies. */
export class Difference extends Error {}

export function exact(...args: string[]): Command {
  return { args, leeway: {} };
}

/** A connection to the same node of each cluster. Whatever it reads is compared, and a `Difference` is thrown. */
export class Twin {
  private readonly unanswered: Command[] = [];
  private readonly history: Exchange[] = [];

  private constructor(
    private readonly clusters: Clusters,
    private readonly sides: { nodes: Node[]; connection: Connection }[],
    private readonly protocol: Protocol,
    private readonly name: string,
  ) {}

  static async open(clusters: Clusters, node: number, protocol: Protocol, situation: string): Promise<Twin> {
    const sides = await Promise.all(
      [clusters.oracle, clusters.subject].map(async (nodes) => ({
        nodes,
        connection: await Connection.open(nodes[node], protocol),
      })),
    );
    return new Twin(clusters, sides, protocol, `${situation}, node ${node}`);
  }

  /** Resolves to the oracle's replies. */
  run(commands: Command[]): Promise<Frame[]> {
    this.send(commands);
    return this.read(commands.length);
  }

  /** Resolves once both nodes have received a command that they won't answer yet. */
  async block(command: Command): Promise<void> {
    this.send([exact('PING'), command]);
    await this.read(1);
  }

  /** The next replies, or messages if every command has been answered. */
  async read(count: number): Promise<Frame[]> {
    const [expected, actual] = await Promise.all(this.sides.map(({ connection }) => connection.read(count)));
    const commands = this.unanswered.splice(0, count);
    const [oracle, subject] = this.sides.map(({ nodes }) => nodes);
    for (let index = 0; index < count; index++) {
      const command = commands[index] ?? exact('(a message)');
      this.history.push({
        ...command,
        expected: anonymous(expected[index], oracle, command),
        actual: anonymous(actual[index], subject, command),
      });
    }
    const end = firstDifference(this.history, this.clusters.ground, this.protocol) + 1;
    if (end === 0) return expected;
    throw new Difference(formatFailure(this.history.slice(0, end).slice(-CONTEXT), this.name, this.protocol));
  }

  close(): void {
    for (const { connection } of this.sides) connection.close();
  }

  private send(commands: Command[]): void {
    for (const command of commands) this.unanswered.push(command);
    for (const { nodes, connection } of this.sides) {
      connection.write(commands.map(({ args }) => encodeCommand(args.map((arg) => filledIn(arg, nodes)))).join(''));
    }
  }
}

function filledIn(arg: string, nodes: Node[]): string {
  const [, field, place] = /^<(id|host|port) (\d)>$/.exec(arg) ?? [];
  return field ? String(nodes[Number(place)][field as keyof Node]) : arg;
}

/** Only errors and CLUSTER's replies name nodes. Any other may hold a number that happens to be a port. */
function anonymous(frame: Frame, nodes: Node[], command: Command): Frame {
  if ('items' in frame) return { ...frame, items: frame.items.map((item) => anonymous(item, nodes, command)) };
  if (!('text' in frame) || (frame.type !== 'error' && command.args[0] !== 'CLUSTER')) return frame;
  let { text } = frame;
  for (const [place, { id, port }] of nodes.entries()) {
    text = text.replaceAll(id, `<id ${place}>`).replace(new RegExp(`(^|:)${port}\\b`, 'g'), `$1<port ${place}>`);
  }
  return { ...frame, text };
}
