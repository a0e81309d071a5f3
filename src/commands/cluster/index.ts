import { SLOT_COUNT, slotOf } from '../../engine/cluster/key-slot';
import { fail } from '../../support/errors';
import type { CommandDeclaration } from '../framework/family';
import { family } from '../framework/family';
import { helpFor } from '../framework/help';
import { replyWithKeys } from '../keys/reply-with-keys';
import { countFailureReports, info, myId, myShardId, nodes, replicas, shards, slots } from './reports.lazy';
import { SET_UP } from './set-up';
import { writeSlotStats } from './slot-stats.lazy';

const DISABLED = 'ERR This instance has cluster support disabled';
const VARIES = ['nondeterministic_output'];
const LAST_SLOT = SLOT_COUNT - 1;

const WITH_A_CLUSTER: readonly CommandDeclaration[] = [
  {
    name: 'cluster|slots',
    arity: 2,
    flags: ['loading', 'stale'],
    tips: VARIES,
    since: '3.0.0',
    syntax: '',
    summary: 'Says which node has which slots.',
    run: (context) => slots(context),
  },
  {
    name: 'cluster|shards',
    arity: 2,
    flags: ['loading', 'stale'],
    tips: VARIES,
    since: '7.0.0',
    syntax: '',
    summary: 'Describes the shards, and the nodes of each.',
    run: (context) => shards(context),
  },
  {
    name: 'cluster|nodes',
    arity: 2,
    flags: ['stale'],
    tips: VARIES,
    since: '3.0.0',
    syntax: '',
    summary: 'Describes the nodes, one to a line.',
    run: (context) => nodes(context),
  },
  {
    name: 'cluster|info',
    arity: 2,
    flags: ['stale'],
    tips: VARIES,
    since: '3.0.0',
    syntax: '',
    summary: "Reports the cluster's state.",
    run: (context) => info(context),
  },
  {
    name: 'cluster|myid',
    arity: 2,
    flags: ['stale'],
    since: '3.0.0',
    syntax: '',
    summary: "Gives this node's id.",
    run: (context) => myId(context),
  },
  {
    name: 'cluster|myshardid',
    arity: 2,
    flags: ['stale'],
    tips: VARIES,
    since: '7.2.0',
    syntax: '',
    summary: "Gives the id of this node's shard.",
    run: (context) => myShardId(context),
  },
  {
    name: 'cluster|links',
    arity: 2,
    flags: ['stale'],
    tips: VARIES,
    since: '7.0.0',
    syntax: '',
    summary: 'Lists the links of the cluster bus: none, since there is no bus.',
    run: ({ reply }) => reply.array(0),
  },
  aboutNode('replicas', '5.0.0', "Describes a primary's replicas.", (context) => replicas(context)),
  aboutNode('slaves', '3.0.0', 'The older name of CLUSTER REPLICAS.', (context) => replicas(context)),
  aboutNode('count-failure-reports', '3.0.0', 'Counts the reports that a node has failed.', (context) =>
    countFailureReports(context),
  ),
  {
    name: 'cluster|keyslot',
    arity: 3,
    flags: ['stale'],
    since: '3.0.0',
    syntax: 'key',
    summary: 'Gives the slot that a key hashes to.',
    run: ({ args, reply }) => reply.integer(slotOf(args.next())),
  },
  {
    name: 'cluster|countkeysinslot',
    arity: 3,
    flags: ['stale'],
    since: '3.0.0',
    syntax: 'slot',
    summary: 'Counts the keys in a slot.',
    run({ args, engine, reply }) {
      const slot = args.integer();
      if (slot < 0 || slot > LAST_SLOT) fail('ERR Invalid slot');
      reply.integer(engine.cluster.countKeysIn(slot));
    },
  },
  {
    name: 'cluster|getkeysinslot',
    arity: 4,
    flags: ['stale'],
    tips: VARIES,
    since: '3.0.0',
    syntax: 'slot count',
    summary: 'Lists keys in a slot.',
    run({ args, engine, reply }) {
      const [slot, count] = [args.integer(), args.integer()];
      if (slot < 0 || slot > LAST_SLOT || count < 0) fail('ERR Invalid slot or number of keys');
      const entries = engine.cluster.keysIn(slot, count);
      if (entries === undefined) reply.array(0);
      else replyWithKeys(reply, entries);
    },
  },
  {
    name: 'cluster|slot-stats',
    arity: -4,
    flags: ['loading', 'stale'],
    tips: [...VARIES, 'request_policy:all_shards'],
    since: '8.2.0',
    syntax: '<SLOTSRANGE start-slot end-slot | ORDERBY KEY-COUNT [LIMIT limit] [ASC | DESC]>',
    summary: 'Counts the keys in each slot of a range, or in the fullest or emptiest slots.',
    run: (context) => writeSlotStats(context),
  },
  ...['readonly', 'readwrite'].map(
    (name): CommandDeclaration => ({
      name,
      arity: 1,
      flags: ['loading', 'stale', 'fast'],
      categories: ['connection'],
      since: '3.0.0',
      syntax: '',
      summary: `Says that this connection ${name === 'readonly' ? 'may' : 'may not'} be served by a replica in the cluster.`,
      run({ client, reply }) {
        client.readsFromReplicas = name === 'readonly';
        reply.ok();
      },
    }),
  ),
  {
    name: 'asking',
    arity: 1,
    flags: ['fast'],
    categories: ['connection'],
    since: '3.0.0',
    syntax: '',
    summary: 'Lets the next command, or transaction, use a slot that this node is importing.',
    run({ client, reply }) {
      client.isAsking = true;
      reply.ok();
    },
  },
  ...SET_UP,
  helpFor('cluster', '5.0.0'),
];

/** What cluster clients ask. All of it needs `cluster-enabled`. */
export const clusterCommands = family(
  'cluster',
  WITH_A_CLUSTER.map((declaration) => ({
    ...declaration,
    run: (context) => (context.engine.cluster.isEnabled ? declaration.run(context) : fail(DISABLED)),
  })),
);

function aboutNode(name: string, since: string, summary: string, run: CommandDeclaration['run']): CommandDeclaration {
  return {
    name: `cluster|${name}`,
    arity: 3,
    flags: ['admin', 'stale'],
    tips: VARIES,
    since,
    syntax: 'node-id',
    summary,
    run,
  };
}
