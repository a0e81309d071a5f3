/**
 * The differential tester for clusters of three primaries. A run is a series of rounds, in RESP2 and RESP3 by turns.
 * Each empties both clusters, chooses a slot and takes it through a story. The seed alone decides what is sent.
 */
import { Dice } from '../diff/grammar';
import { loadTemplates } from '../diff/script';
import { groundBetween } from '../diff/tester';
import { type Address, ask, Connection, PROTOCOLS } from '../wire/connection';
import { itemsOf, textOf } from '../wire/frame';
import { Difference, type Node, PRIMARIES } from './pair';
import { Round, type Stage } from './round';
import type { Story } from './stories';

export interface ClusterDiffOptions {
  /** The nodes of each cluster, in the same order and with the same slots. */
  oracle: Address[];
  subject: Address[];
  story: Story;
  seed: number;
  rounds: number;
}

export interface Outcome {
  /** The first one, with the exchanges that led up to it. */
  difference?: string;
  /** How many of the oracle's errors started with each word. */
  errors: Map<string, number>;
}

export async function compareClusters({ story, seed, rounds, ...addresses }: ClusterDiffOptions): Promise<Outcome> {
  const [oracle, subject] = await Promise.all([addresses.oracle, addresses.subject].map(identify));
  const clusters = { oracle, subject, ground: await groundBetween([oracle[0], subject[0]], { isCluster: true }) };
  const primaries = [oracle, subject].flatMap((nodes) => nodes.slice(0, PRIMARIES));
  const templates = await loadTemplates();
  const errors = new Map<string, number>();
  const seeds = new Dice(seed);
  for (let index = 0; index < rounds; index++) {
    const dice = new Dice(seeds.int32());
    await Promise.all(primaries.map((node) => ask(node, 'FLUSHALL')));
    const stage = await chooseStage(oracle, dice);
    const round = new Round(clusters, stage, dice, PROTOCOLS[index % PROTOCOLS.length], templates, errors);
    try {
      await story(round);
    } catch (error) {
      if (!(error instanceof Difference)) throw error;
      return { difference: `# seed ${seed}, round ${index}: ${JSON.stringify(stage)}\n${error.message}`, errors };
    } finally {
      round.close();
    }
  }
  return { errors };
}

function identify(addresses: Address[]): Promise<Node[]> {
  return Promise.all(
    addresses.map(async ({ host, port }) => ({ host, port, id: await ask({ host, port }, 'CLUSTER', 'MYID') })),
  );
}

async function chooseStage(nodes: Node[], dice: Dice): Promise<Stage> {
  const connection = await Connection.open(nodes[0]);
  const ranges = itemsOf(await connection.expect('CLUSTER', 'SLOTS')).map(itemsOf);
  const tagOn = async (node: number): Promise<{ tag: string; slot: number }> => {
    for (;;) {
      const tag = `t${dice.below(1_000_000)}`;
      const slot = Number(textOf(await connection.expect('CLUSTER', 'KEYSLOT', tag)));
      const range = ranges.find(([first, last]) => Number(textOf(first)) <= slot && slot <= Number(textOf(last)));
      if (range && textOf(itemsOf(range[2])[2]) === nodes[node].id) return { tag, slot };
    }
  };
  const owner = dice.below(PRIMARIES);
  const others = dice
    .pick([
      [1, 2],
      [2, 1],
    ])
    .map((step) => (owner + step) % PRIMARIES);
  const [home, near, far] = [await tagOn(owner), await tagOn(owner), await tagOn(dice.pick(others))];
  connection.close();
  return { slot: String(home.slot), tags: { home: home.tag, near: near.tag, far: far.tag }, owner, others };
}
