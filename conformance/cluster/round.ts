/** The steps that a story about one slot is told in. */
import { type Command, type Dice, expand, type Template } from '../diff/grammar';
import { drawScript } from '../diff/script';
import { type Probe, stateProbes } from '../diff/state';
import type { Leeway } from '../format/leeway';
import { formatCommand } from '../format/quoting';
import { ask, Connection, type Protocol } from '../wire/connection';
import { type Frame, itemsOf, textOf } from '../wire/frame';
import { type Clusters, exact, Twin } from './pair';
import { blockingCommand, clusterTemplates, type Tags } from './templates';
import { LATE_MESSAGES, LOOSE_KEY_COUNTS } from './withheld';

/** Where a round takes place. Nodes are given by their places in the cluster. */
export interface Stage {
  slot: string;
  tags: Tags;
  owner: number;
  /** The other two nodes. */
  others: number[];
}

interface ScriptOptions {
  /** A command that is sent before most of the others. */
  prefix?: string;
  /** Commands to leave out, as a case file would spell them. */
  without?: RegExp[];
}

export class Round {
  /** Names the moment in a report. */
  situation = 'at rest';
  private readonly twins: Twin[] = [];
  private readonly templates: Template[];

  constructor(
    readonly clusters: Clusters,
    readonly stage: Stage,
    readonly dice: Dice,
    private readonly protocol: Protocol,
    generated: Template[],
    /** Counts the oracle's errors by their first word, which shows what a run has reached. */
    private readonly errors: Map<string, number>,
  ) {
    // They are few, and would otherwise be lost among the rest.
    const own = clusterTemplates(stage.tags).map((template) => ({ ...template, weight: template.weight * 3 }));
    this.templates = [...generated, ...own];
  }

  async connect(node: number): Promise<Twin> {
    const twin = await Twin.open(this.clusters, node, this.protocol, this.situation);
    this.twins.push(twin);
    return twin;
  }

  /** Compares the replies on a new connection. */
  async run(node: number, ...commands: Command[]): Promise<Frame[]> {
    const twin = await this.connect(node);
    const replies = await twin.run(commands.map(withoutActiveTimes));
    twin.close();
    for (const reply of replies.filter(({ type }) => type === 'error')) {
      const [code] = textOf(reply).split(' ');
      this.errors.set(code, (this.errors.get(code) ?? 0) + 1);
    }
    return replies;
  }

  /** The same for a step that the story depends on, so the nodes mustn't agree by both refusing it. */
  async arrange(node: number, ...args: string[]): Promise<Frame> {
    const [reply] = await this.run(node, exact(...args));
    if (reply.type === 'error') throw new Error(`${args.join(' ')} failed: ${textOf(reply)}`);
    return reply;
  }

  async runRandom(node: number, length: number, { prefix, without = [] }: ScriptOptions = {}): Promise<void> {
    const drawn = drawScript(this.templates, length, this.dice).filter(({ args }) => this.clusters.ground.allows(args));
    const withheld = [LATE_MESSAGES, LOOSE_KEY_COUNTS, ...without];
    const script = (await this.withTags(drawn)).filter(({ args }) => {
      const line = formatCommand(args);
      return !withheld.some((pattern) => pattern.test(line));
    });
    const lead = (): Command[] => (prefix && this.dice.below(5) > 0 ? [exact(prefix)] : []);
    await this.run(node, ...script.flatMap((command) => [...lead(), command]));
  }

  /** A client of the slot that is waiting for a key. */
  async block(node: number, leeway: Leeway = {}): Promise<Twin> {
    const twin = await this.connect(node);
    await twin.block({ args: expand(blockingCommand(this.stage.tags), this.dice), leeway });
    return twin;
  }

  /** Compares what a node holds, with a prefix that makes it answer for a slot that isn't its own. */
  async compareData(node: number, prefix = 'ASKING', wanted: Probe[] = stateProbes().slice(0, 1)): Promise<void> {
    const probes = wanted.filter(({ args }) => this.clusters.ground.allows(args));
    if (probes.length === 0) return;
    const replies = await this.run(node, ...probes.flatMap((probe) => [exact(prefix), probe]));
    await this.compareData(
      node,
      prefix,
      probes.flatMap((probe, index) => probe.followUp?.(replies[index * 2 + 1]) ?? []),
    );
  }

  /** Compares what a node says of the slots. */
  async compareView(node: number): Promise<void> {
    await this.run(
      node,
      exact('CLUSTER', 'SLOTS'),
      { args: ['CLUSTER', 'NODES'], leeway: { match: '(?<=myself.* connected).*' } },
      { args: ['CLUSTER', 'INFO'], leeway: { match: '^cluster_(state|slots_\\w+|known_nodes|size):\\w+' } },
    );
  }

  /** Waits until gossip has told every real node of the latest epoch. Without it, two moves in a row could collide. */
  async settle(): Promise<void> {
    for (const nodes of [this.clusters.oracle, this.clusters.subject]) {
      for (;;) {
        const reports = await Promise.all(nodes.map((node) => ask(node, 'CLUSTER', 'INFO')));
        if (new Set(reports.map((report) => /current_epoch:(\d+)/.exec(report)?.[1])).size === 1) break;
        await new Promise((resolve) => setTimeout(resolve, 10));
      }
    }
  }

  close(): void {
    for (const twin of this.twins) twin.close();
  }

  /** Puts most of the generators' keys in the round's slot. The oracle says which arguments are keys. */
  private async withTags(script: Command[]): Promise<Command[]> {
    const { home, near, far } = this.stage.tags;
    const tagged = (key: string): string =>
      key === '' || key.startsWith('{') ? key : `{${key === 'd' ? far : key === 'e' ? near : home}}${key}`;
    const connection = await Connection.open(this.clusters.oracle[0]);
    const lists = await connection.pipeline(script.map(({ args }) => ['COMMAND', 'GETKEYS', ...args]));
    connection.close();
    return script.map(({ args, leeway }, index) => {
      const keys = itemsOf(lists[index]).map(textOf);
      return { args: args.map((arg) => (keys.includes(arg) ? tagged(arg) : arg)), leeway };
    });
  }
}

/** Respite's payloads, and so its migrations, leave out when a stream's consumers were last active. */
function withoutActiveTimes(command: Command): Command {
  const { args, leeway } = command;
  if (args[0].toUpperCase() !== 'XINFO') return command;
  return { args, leeway: { ...leeway, mask: leeway.mask ? `${leeway.mask},active-time` : 'active-time' } };
}
