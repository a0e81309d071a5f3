import type { Release } from '../../support/release';
import type { Command } from '../command';

export interface Redirect {
  readonly kind: 'MOVED' | 'ASK';
  readonly slot: number;
  readonly address: string;
}

/** Why a node won't serve a request. It is `split` when a slot is moving, and only some of the keys have gone. */
export type Obstacle = Redirect | keyof typeof FOR_CLIENTS;

const FOR_CLIENTS = {
  'cross-slot': "CROSSSLOT Keys in request don't hash to the same slot",
  split: 'TRYAGAIN Multiple keys request during rehashing of slot',
  unserved: 'CLUSTERDOWN Hash slot not served',
  down: 'CLUSTERDOWN The cluster is down',
  'down-for-writes': 'CLUSTERDOWN The cluster is down and only accepts read commands',
};

export function errorForClient(obstacle: Obstacle): string {
  return typeof obstacle === 'string' ? FOR_CLIENTS[obstacle] : `${obstacle.kind} ${obstacle.slot} ${obstacle.address}`;
}

/** Cluster clients act on these, so EXEC gives them as they are, and not inside an EXECABORT. */
export function isRoutingError(error: string): boolean {
  return /^(MOVED|ASK|CROSSSLOT|TRYAGAIN|CLUSTERDOWN) /.test(error);
}

/** A script can't be sent elsewhere once it has begun. */
export function errorForScript(obstacle: Obstacle, { name }: Command, release: Release): string {
  if (obstacle === 'down') return 'ERR Script attempted to execute a command while the cluster is down';
  if (obstacle === 'down-for-writes') {
    return 'ERR Script attempted to execute a write command while the cluster is down and readonly';
  }
  if (release.has('7.4')) {
    if (obstacle === 'unserved') return 'ERR Script attempted to access a slot not served';
    if (obstacle === 'cross-slot') {
      return `ERR Command '${name}' in script attempted to access keys that don't hash to the same slot`;
    }
    if (obstacle === 'split') {
      return (
        `ERR Unable to execute command '${name}' in script ` +
        'because undeclared keys were accessed during rehashing of the slot'
      );
    }
  }
  return 'ERR Script attempted to access a non local key in a cluster node';
}
