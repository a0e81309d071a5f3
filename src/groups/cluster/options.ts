import { checkNames } from '../../embed/check-names';
import type { ServerOptions } from '../../embed/options';
import { Bytes } from '../../support/bytes';
import { checkFirstPort, checkInteger, checkSettings } from '../option-checks';

export type Key = string | Uint8Array;

export interface ClusterOptions extends Pick<ServerOptions, 'host' | 'settings' | 'clock' | 'logger' | 'seed'> {
  /** By default, 3. */
  readonly primaries?: number;
  /** For each primary. By default, none. */
  readonly replicas?: number;
  /** The first of consecutive ports. By default, each node takes any free one. */
  readonly port?: number;
}

const MAX_NODES = 100;

/** Checks a cluster's options, and gives those of each node, the primaries first. */
export function planNodes(options: ClusterOptions): { primaries: number; nodes: ServerOptions[] } {
  checkNames('createCluster', options, [
    'primaries',
    'replicas',
    'port',
    'host',
    'settings',
    'clock',
    'logger',
    'seed',
  ]);
  const { primaries = 3, replicas = 0, port = 0, settings = {}, ...shared } = options;
  checkInteger('primaries', primaries, 1, MAX_NODES);
  checkInteger('replicas', replicas, 0, MAX_NODES - 1);
  const length = primaries * (1 + replicas);
  if (length > MAX_NODES)
    throw new RangeError(`a cluster has at most ${MAX_NODES} nodes, and this would have ${length}`);
  checkFirstPort(port, length);
  checkSettings(settings, 'the nodes of a cluster', ['cluster-announce-port']);
  const nodes = Array.from({ length }, (_, index) => ({
    ...shared,
    port: port === 0 ? 0 : port + index,
    settings: { ...settings, 'cluster-enabled': true },
  }));
  return { primaries, nodes };
}

export function toKey(key: Key): Bytes {
  if (typeof key !== 'string' && !ArrayBuffer.isView(key)) throw new TypeError('a key must be a string or bytes');
  return new Bytes(Buffer.from(key));
}
