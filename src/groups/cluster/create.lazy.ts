import { Group } from '../group';
import { EmbeddedCluster } from './embedded-cluster';
import { type ClusterOptions, planNodes } from './options';
import { SharedTopology } from './shared-topology';

/** Starts a cluster in this process. It resolves once every slot is served and every replica is following. */
export async function createCluster(options: ClusterOptions = {}): Promise<EmbeddedCluster> {
  const { primaries, nodes } = planNodes(options);
  const group = new Group(options.clock);
  const topology = new SharedTopology(group, nodes.length);
  try {
    const starts = topology.nodes.map((node, index) =>
      group.add(nodes[index], { prepare: ({ engine }) => engine.cluster.join(topology, node) }, node.member),
    );
    // Even after a failure, since only those that have started can be closed.
    await Promise.allSettled(starts);
    await Promise.all(starts);
    for (const [index, member] of group.members.entries()) {
      if (index >= primaries) member.shareHistoryOf(group.members[index % primaries]);
    }
    topology.layOut(primaries);
    await group.caughtUp();
  } catch (error) {
    await group.close();
    throw error;
  }
  return new EmbeddedCluster(group, topology, primaries);
}
