/** What can happen to a slot, with random commands at every stage. */
import { Connection } from '../wire/connection';
import { itemsOf, textOf } from '../wire/frame';
import { exact, PRIMARIES } from './pair';
import type { Round } from './round';
import { CONSUMERS, IMPLIED_CONSUMERS, LISTINGS, SCRIPTS_ACROSS_SLOTS, STORES_OF_SORTED_SETS } from './withheld';

export type Story = (round: Round) => Promise<void>;

/** The slot moves to another node, some of its keys first. */
export async function migration(round: Round): Promise<void> {
  const { slot, tags, owner: source, others } = round.stage;
  const [target, bystander] = others;
  const migrate = (keys: string[]) =>
    round.arrange(
      source,
      'MIGRATE',
      `<host ${target}>`,
      `<port ${target}>`,
      '',
      '0',
      '10000',
      'REPLACE',
      'KEYS',
      ...keys,
    );

  await round.runRandom(source, 300);
  await round.runRandom(target, 30, { prefix: 'ASKING' });
  const waiter = await round.block(source);
  const subscriber = await round.connect(source);
  await subscriber.run([exact('SSUBSCRIBE', `{${tags.home}}channel`)]);

  round.situation = 'half migrated';
  await round.arrange(target, 'CLUSTER', 'SETSLOT', slot, 'IMPORTING', `<id ${source}>`);
  await round.arrange(source, 'CLUSTER', 'SETSLOT', slot, 'MIGRATING', `<id ${target}>`);
  const keys = await round.run(source, { args: ['KEYS', `{${tags.home}}*`], leeway: { unordered: true } });
  const early = itemsOf(keys[0])
    .map(textOf)
    .sort()
    .filter(() => round.dice.below(3) === 0);
  await migrate([`{${tags.home}}missing`, ...early]);
  await round.runRandom(source, 200, { without: [SCRIPTS_ACROSS_SLOTS] });
  await round.runRandom(target, 200, { prefix: 'ASKING', without: [SCRIPTS_ACROSS_SLOTS, CONSUMERS] });
  await round.runRandom(bystander, 30, { prefix: 'ASKING' });
  for (const node of [source, target]) {
    await round.compareView(node);
    await round.compareData(node);
  }
  await round.arrange(source, 'SPUBLISH', `{${tags.home}}channel`, 'still here');
  await subscriber.read(1);

  round.situation = 'migrated';
  await migrate([`{${tags.home}}missing`, ...(await keysLeft(round))]);
  await round.arrange(source, 'CLUSTER', 'COUNTKEYSINSLOT', slot);
  for (const node of [target, source, bystander]) {
    await round.arrange(node, 'CLUSTER', 'SETSLOT', slot, 'NODE', `<id ${target}>`);
  }
  await round.settle();
  await waiter.read(1);
  await subscriber.read(1);
  await round.runRandom(source, 30, { prefix: 'ASKING' });
  await round.runRandom(target, 100);
  for (const node of [source, target, bystander]) {
    await round.compareView(node);
    await round.compareData(node);
  }
}

/** The slot has no owner for a while. Only its owner is asked, since a real cluster's other nodes never find out. */
export async function outage(round: Round): Promise<void> {
  const { slot, owner } = round.stage;
  const settings = ['require-full-coverage', 'allow-reads-when-down', 'allow-pubsubshard-when-down'].flatMap((name) => [
    `cluster-${name}`,
    round.dice.pick(['yes', 'no']),
  ]);
  await round.arrange(owner, 'CONFIG', 'SET', ...settings);
  await round.runRandom(owner, 200);
  // Redis's reason depends on whether it notices the lost slot or the failed cluster first.
  const waiter = await round.block(owner, { match: '^[A-Z]+' });
  const transaction = await round.connect(owner);
  await transaction.run([exact('MULTI'), exact(round.dice.pick(['GET', 'INCR']), `{${round.stage.tags.near}}e`)]);

  round.situation = `unassigned, with ${settings.join(' ')}`;
  await round.arrange(owner, 'CLUSTER', 'DELSLOTS', slot);
  await waiter.read(1);
  await transaction.run([exact('EXEC'), exact('EXEC')]);
  await round.runRandom(owner, 300, { without: [LISTINGS, STORES_OF_SORTED_SETS] });
  await round.compareView(owner);

  round.situation = 'assigned again';
  await round.arrange(owner, 'CLUSTER', 'ADDSLOTS', slot);
  await round.compareData(owner);
  await round.compareView(owner);
}

/** The slot is read from its owner's replica, with and without READONLY. */
export async function replicaReads(round: Round): Promise<void> {
  const { tags, owner } = round.stage;
  const replica = owner + PRIMARIES;
  await round.runRandom(owner, 300, { without: [IMPLIED_CONSUMERS] });
  await round.run(owner, exact('SET', `{${tags.home}}last`, 'write'), exact('WAIT', '1', '0'));

  round.situation = 'replicated';
  await round.runRandom(replica, 100);
  await round.runRandom(replica, 300, { prefix: 'READONLY' });
  await round.compareData(replica, 'READONLY');
}

/** From both clusters, since a key that has expired is listed until its node collects it. */
async function keysLeft({ clusters, stage }: Round): Promise<Set<string>> {
  const keys = new Set<string>();
  for (const nodes of [clusters.oracle, clusters.subject]) {
    const connection = await Connection.open(nodes[stage.owner]);
    const listed = await connection.expect('CLUSTER', 'GETKEYSINSLOT', stage.slot, '10000');
    connection.close();
    for (const key of itemsOf(listed)) keys.add(textOf(key));
  }
  return keys;
}
