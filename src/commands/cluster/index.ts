import { SLOT_COUNT, slotOf } from '../../engine/cluster/key-slot';
import type { ReplyValue } from '../../protocol/reply';
import { splitAddress } from '../../support/address';
import { excerpt, fail } from '../../support/errors';
import type { Context } from '../framework/context';
import type { CommandDeclaration } from '../framework/family';
import { family } from '../framework/family';
import { helpFor } from '../framework/help';
import { unsupported } from '../framework/unsupported';
import { replyWithKeys } from '../keys/reply-with-keys';
import { SET_UP, SET_UP_FLAGS } from './set-up';
import { writeSlotStats } from './slot-stats.lazy';

const DISABLED = 'ERR This instance has cluster support disabled';
const ONE_NODE = 'the cluster is always one node that owns every slot';
const VARIES = ['nondeterministic_output'];
const LAST_SLOT = SLOT_COUNT - 1;

const TOPOLOGY_CHANGES: readonly [name: string, arity: number, since: string][] = [
  ['delslots', -3, '3.0.0'],
  ['delslotsrange', -4, '7.0.0'],
  ['failover', -2, '3.0.0'],
  ['flushslots', 2, '3.0.0'],
  ['forget', 3, '3.0.0'],
  ['meet', -4, '3.0.0'],
  ['migration', -4, '8.4.0'],
  ['replicate', 3, '3.0.0'],
  ['setslot', -4, '3.0.0'],
];

const WITH_A_CLUSTER: readonly CommandDeclaration[] = [
  {
    name: 'cluster|slots',
    arity: 2,
    flags: ['loading', 'stale'],
    tips: VARIES,
    since: '3.0.0',
    syntax: '',
    summary: 'Says which node has which slots.',
    run(context) {
      const { id, ip, port, hostname, endpoint } = describeNode(context);
      const others = Object.entries({ ip, hostname }).filter(([, name]) => name !== '' && name !== endpoint);
      context.reply.value([[0, LAST_SLOT, [endpoint, port, id, Object.fromEntries(others)]]]);
    },
  },
  {
    name: 'cluster|shards',
    arity: 2,
    flags: ['loading', 'stale'],
    tips: VARIES,
    since: '7.0.0',
    syntax: '',
    summary: 'Describes the shards, and the nodes of each.',
    run(context) {
      const { id, ip, port, hostname, endpoint } = describeNode(context);
      const address = { id, port, ip, endpoint: endpoint ?? '', ...(hostname === '' ? {} : { hostname }) };
      const node = {
        ...address,
        role: 'master',
        'replication-offset': context.services.replication.primary.offset,
        health: 'online',
      };
      context.reply.value([{ slots: [0, LAST_SLOT], nodes: [node] }]);
    },
  },
  {
    name: 'cluster|nodes',
    arity: 2,
    flags: ['stale'],
    tips: VARIES,
    since: '3.0.0',
    syntax: '',
    summary: 'Describes the nodes, one to a line.',
    run(context) {
      const { id, ip, port, hostname } = describeNode(context);
      const { epoch } = context.engine.cluster;
      // There is no bus, so its port is 0.
      context.reply.verbatim(
        `${id} ${ip}:${port}@0${hostname && `,${hostname}`} myself,master - 0 0 ${epoch} connected 0-${LAST_SLOT}\n`,
      );
    },
  },
  {
    name: 'cluster|info',
    arity: 2,
    flags: ['stale'],
    tips: VARIES,
    since: '3.0.0',
    syntax: '',
    summary: "Reports the cluster's state.",
    run({ engine: { cluster }, reply }) {
      const slots = { slots_assigned: SLOT_COUNT, slots_ok: SLOT_COUNT, slots_pfail: 0, slots_fail: 0 };
      const nodes = {
        known_nodes: 1,
        size: 1,
        current_epoch: cluster.epoch,
        my_epoch: cluster.epoch,
        stats_messages_sent: 0,
        stats_messages_received: 0,
      };
      const lines = Object.entries({ state: 'ok', ...slots, ...nodes }).map(
        ([name, value]) => `cluster_${name}:${value}\r\n`,
      );
      reply.verbatim(`${lines.join('')}total_cluster_links_buffer_limit_exceeded:0\r\n`);
    },
  },
  ...[
    { name: 'cluster|myid', since: '3.0.0', summary: "Gives this node's id." },
    { name: 'cluster|myshardid', since: '7.2.0', tips: VARIES, summary: "Gives its shard's id, which is the same." },
  ].map(
    (each): CommandDeclaration => ({
      ...each,
      arity: 2,
      flags: ['stale'],
      syntax: '',
      run: ({ engine, reply }) => reply.bulk(engine.runId),
    }),
  ),
  {
    name: 'cluster|links',
    arity: 2,
    flags: ['stale'],
    tips: VARIES,
    since: '7.0.0',
    syntax: '',
    summary: 'Lists the links to other nodes, of which there are none.',
    run: ({ reply }) => reply.array(0),
  },
  aboutNode('replicas', '5.0.0', "Lists a node's replicas in the cluster, of which there are none.", []),
  aboutNode('slaves', '3.0.0', 'The older name of CLUSTER REPLICAS.', []),
  aboutNode('count-failure-reports', '3.0.0', 'Counts the reports that a node has failed, of which there are none.', 0),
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
      reply.integer(engine.cluster.keysIn(slot)?.length ?? 0);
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
      const entries = engine.cluster.keysIn(slot);
      if (entries === undefined) reply.array(0);
      else replyWithKeys(reply, entries.first(count));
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
    summary: 'Accepted and inert: it concerns slots that are moving, and here none do.',
    run: ({ reply }) => reply.ok(),
  },
  ...SET_UP,
  ...TOPOLOGY_CHANGES.map(([name, arity, since]) =>
    unsupported(`cluster|${name}`, arity, since, SET_UP_FLAGS, ONE_NODE),
  ),
  unsupported('cluster|reset', -2, '3.0.0', ['admin', 'noscript', 'stale'], ONE_NODE),
  { ...unsupported('cluster|syncslots', -3, '8.4.0', SET_UP_FLAGS, ONE_NODE), tips: VARIES },
  { ...unsupported('trimslots', -5, '8.4.0', ['write'], ONE_NODE), categories: ['keyspace', 'dangerous'] },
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

function aboutNode(name: string, since: string, summary: string, answer: ReplyValue): CommandDeclaration {
  return {
    name: `cluster|${name}`,
    arity: 3,
    flags: ['admin', 'stale'],
    tips: VARIES,
    since,
    syntax: 'node-id',
    summary,
    run({ args, engine, reply }) {
      if (args.text() !== engine.runId) fail(`ERR Unknown node ${excerpt(args.previous)}`);
      reply.value(answer);
    },
  };
}

interface Node {
  readonly id: string;
  readonly ip: string;
  readonly port: number;
  readonly hostname: string;
  /** What clients are to connect to. Null means wherever they found us. */
  readonly endpoint: string | null;
}

/** Unless told what to announce, the node is wherever this client reached it. */
function describeNode({ client: { link }, engine: { config, runId }, services }: Context): Node {
  const local = splitAddress(link.path === undefined ? link.localAddress : '');
  const ip = config.get('cluster-announce-ip') || local.host;
  const hostname = config.get('cluster-announce-hostname');
  const announcedPort = config.get(
    local.port === config.get('tls-port') ? 'cluster-announce-tls-port' : 'cluster-announce-port',
  );
  const endpoint = { ip, hostname: hostname || '?', 'unknown-endpoint': null }[
    config.get('cluster-preferred-endpoint-type')
  ];
  return { id: runId, ip, port: announcedPort || local.port || services.server.port, hostname, endpoint };
}
