import { SLOT_COUNT } from '../../engine/cluster/key-slot';
import type { ClusterNode, Topology } from '../../engine/cluster/topology';
import type { Args } from '../../protocol/args';
import { splitAddress } from '../../support/address';
import { excerpt, fail } from '../../support/errors';
import type { Context } from '../framework/context';

/** What the reports read, whether the server has joined other nodes or is a cluster by itself. */
export interface View {
  readonly topology: Pick<Topology, 'nodes' | 'currentEpoch' | 'isCovered' | 'hasMajority' | 'ownerOf'>;
  readonly myself: ClusterNode;
}

export interface SlotRange {
  readonly first: number;
  last: number;
  readonly owner: ClusterNode;
}

export interface Address {
  readonly ip: string;
  readonly port: number;
  readonly hostname: string;
  /** What clients are to connect to. Null means wherever they found us. */
  readonly endpoint: string | null;
}

export function viewOf({ engine: { cluster, config, keyspace, runId }, services }: Context): View {
  if (cluster.topology && cluster.myself) return { topology: cluster.topology, myself: cluster.myself };
  const myself: ClusterNode = {
    id: runId,
    shardId: runId,
    host: '',
    port: services.server.port,
    config,
    primary: undefined,
    replicationOffset: services.replication.primary.offset,
    health: 'online',
    migrating: new Map(),
    importing: new Map(),
    epoch: cluster.epoch,
    keyspace,
    deliver(): void {},
  };
  const alone = { nodes: [myself], currentEpoch: cluster.epoch, isCovered: true, hasMajority: true };
  return { topology: { ...alone, ownerOf: () => myself }, myself };
}

/** Takes a node's id from the arguments. */
export function parseNode(args: Args, { topology }: View, complaint = 'Unknown node'): ClusterNode {
  const id = args.text();
  return topology.nodes.find((node) => node.id === id) ?? fail(`ERR ${complaint} ${excerpt(args.previous)}`);
}

export function replicasOf({ topology }: View, primary: ClusterNode): ClusterNode[] {
  return topology.nodes.filter((node) => node.primary === primary);
}

/** The longest runs of slots that have one owner, in order. */
export function slotRanges({ topology }: View): SlotRange[] {
  const ranges: SlotRange[] = [];
  for (let slot = 0; slot < SLOT_COUNT; slot++) {
    const owner = topology.ownerOf(slot);
    if (owner === undefined) continue;
    const previous = ranges.at(-1);
    if (previous?.owner === owner && previous.last === slot - 1) previous.last = slot;
    else ranges.push({ first: slot, last: slot, owner });
  }
  return ranges;
}

/** Unless told what to announce, a node on its own is wherever this client reached it. */
export function addressOf({ client: { link }, engine }: Context, node: ClusterNode): Address {
  const { config } = node;
  const local = splitAddress(link.path === undefined ? link.localAddress : '');
  const isSecure = local.port === engine.config.get('tls-port');
  const isAlone = engine.cluster.topology === undefined;
  const ip = config.get('cluster-announce-ip') || node.host || local.host;
  const hostname = config.get('cluster-announce-hostname');
  const port =
    config.get(isSecure ? 'cluster-announce-tls-port' : 'cluster-announce-port') ||
    (isAlone && local.port) ||
    node.port;
  const preference = engine.config.get('cluster-preferred-endpoint-type');
  return { ip, port, hostname, endpoint: { ip, hostname: hostname || '?', 'unknown-endpoint': null }[preference] };
}
