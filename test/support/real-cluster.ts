import { expect } from 'vitest';
import { ask } from '../../conformance/wire/connection';
import { eventually } from './links';
import { freePort, type RealRedis, startRedis } from './redis';

const SLOTS = 16_384;

export interface RealNode extends RealRedis {
  id: string;
  busPort: number;
}

export interface RealCluster {
  /** The primaries in the order of their slots, and then the replicas. */
  nodes: RealNode[];
  primaries: RealNode[];
  close(): Promise<void>;
}

interface Options {
  primaries?: number;
  /** For each primary. */
  replicas?: number;
  flags?: string[];
}

/**
 * A cluster of real servers on free loopback ports, with the slots shared out as `redis-cli --cluster create` does it.
 * It takes two seconds, for which a new primary refuses to serve. The caller closes it.
 */
export async function startRealCluster({
  primaries = 3,
  replicas = 0,
  flags = [],
}: Options = {}): Promise<RealCluster> {
  const nodes: RealNode[] = [];
  const close = async (): Promise<void> => void (await Promise.all(nodes.map((node) => node.close())));
  try {
    // One at a time, or two could be offered the same free port.
    while (nodes.length < primaries * (1 + replicas)) nodes.push(await startNode(flags));
    await introduce(nodes, primaries);
    for (const [index, replica] of nodes.slice(primaries).entries()) {
      await ask(replica, 'CLUSTER', 'REPLICATE', nodes[index % primaries].id);
    }
    for (const node of nodes) await untilReady(node, primaries * replicas);
  } catch (error) {
    await close();
    throw error;
  }
  return { nodes, primaries: nodes.slice(0, primaries), close };
}

async function startNode(flags: string[]): Promise<RealNode> {
  const busPort = await freePort('127.0.0.1');
  const server = await startRedis([
    ...['--cluster-enabled', 'yes', '--cluster-port', String(busPort), '--repl-diskless-sync-delay', '0'],
    ...flags,
  ]);
  return { ...server, busPort, id: await ask(server, 'CLUSTER', 'MYID') };
}

/** Every node meets every other, which is quicker than gossip. */
async function introduce(nodes: RealNode[], primaries: number): Promise<void> {
  const firstSlot = (index: number): number => Math.round((SLOTS * index) / primaries);
  for (const [index, node] of nodes.entries()) {
    await ask(node, 'CLUSTER', 'SET-CONFIG-EPOCH', String(index + 1));
    if (index >= primaries) continue;
    await ask(node, 'CLUSTER', 'ADDSLOTSRANGE', String(firstSlot(index)), String(firstSlot(index + 1) - 1));
  }
  for (const [index, node] of nodes.entries()) {
    for (const { host, port, busPort } of nodes.slice(0, index)) {
      await ask(node, 'CLUSTER', 'MEET', host, String(port), String(busPort));
    }
  }
  for (const node of nodes) {
    await eventually(async () => {
      const known = await ask(node, 'CLUSTER', 'NODES');
      for (const { id } of nodes) expect(known).toContain(id);
    });
  }
}

function untilReady(node: RealNode, replicaCount: number): Promise<unknown> {
  return eventually(async () => {
    expect(await ask(node, 'CLUSTER', 'INFO')).toContain('cluster_state:ok');
    expect((await ask(node, 'CLUSTER', 'NODES')).match(/\bslave\b/g) ?? []).toHaveLength(replicaCount);
    expect(await ask(node, 'INFO', 'replication')).not.toContain('master_link_status:down');
  });
}
