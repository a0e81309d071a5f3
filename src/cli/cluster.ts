import { createCluster } from '../groups/cluster/create.lazy';
import type { EmbeddedCluster } from '../groups/cluster/embedded-cluster';
import type { ClusterOptions } from '../groups/cluster/options';
import { GroupArguments } from './group-arguments';
import { type MemberRow, serveGroup } from './serve-group';
import { isHelpFlag, printUsage } from './usage';

const DEFAULT_PORT = 7000;

/** `respite cluster`: serves a whole cluster until a signal stops it. */
export async function cluster(args: readonly string[]): Promise<number> {
  if (args.some(isHelpFlag)) return printUsage('cluster');
  const options = await readClusterOptions('cluster', args);
  return serveGroup(() => createCluster({ ...options, port: options.port ?? DEFAULT_PORT }), describeNodes);
}

export async function readClusterOptions(subcommand: string, args: readonly string[]): Promise<ClusterOptions> {
  const flags = new GroupArguments(subcommand, args, ['port', 'bind', 'primaries', 'replicas']);
  return {
    port: flags.number('port'),
    host: flags.text('bind'),
    primaries: flags.number('primaries'),
    replicas: flags.number('replicas'),
    ...(await flags.forServers()),
  };
}

function describeNodes({ nodes, primaries }: EmbeddedCluster): MemberRow[] {
  return nodes.map((node) => [primaries.includes(node) ? 'primary' : 'replica', node]);
}
