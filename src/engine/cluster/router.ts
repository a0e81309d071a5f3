import type { Config } from '../../config/config';
import type { Database } from '../../keyspace/database';
import type { Bytes } from '../../support/bytes';
import type { Client } from '../client';
import type { Command } from '../command';
import type { Obstacle, Redirect } from './obstacles';
import type { Request } from './requests';
import type { ClusterNode, Topology } from './topology';

/** A command, or the commands of a transaction, whose keys are all in one slot. */
export interface Query {
  readonly slot: number;
  readonly requests: Iterable<Request>;
  /** What was sent, which for a transaction is EXEC. */
  readonly command: Command;
  readonly isWrite: boolean;
  /** After ASKING. */
  readonly isAsking: boolean;
  /** After READONLY. */
  readonly readsFromReplicas: boolean;
}

/** Decides whether this node serves a request. The order of the questions shows in the errors, so it is Redis's. */
export class Router {
  constructor(
    private readonly topology: Topology,
    private readonly myself: ClusterNode,
    private readonly config: Config,
    private readonly db: Database,
  ) {}

  get isDown(): boolean {
    const { topology } = this;
    return !topology.hasMajority || (!topology.isCovered && this.config.get('cluster-require-full-coverage'));
  }

  obstacleTo(query: Query): Obstacle | undefined {
    const { myself } = this;
    const { slot, command } = query;
    const owner = this.topology.ownerOf(slot);
    if (owner === undefined) return 'unserved';
    const outage = this.isDown ? this.outageFor(query) : undefined;
    if (outage !== undefined) return outage;

    const destination = owner === myself ? myself.migrating.get(slot) : undefined;
    const isImporting = myself.importing.has(slot);
    // Whoever moves a slot has to be able to move its keys either way.
    if (command.name === 'migrate' && (destination !== undefined || isImporting)) return undefined;
    if (destination !== undefined) {
      const { hasPresent, hasMissing } = this.survey(query.requests);
      if (hasMissing) return hasPresent ? 'split' : this.redirect('ASK', slot, destination);
    } else if (isImporting && (query.isAsking || command.flags.asking)) {
      const { hasMissing, hasSeveral } = this.survey(query.requests);
      return hasMissing && hasSeveral ? 'split' : undefined;
    }
    if (owner === myself) return undefined;
    const suitsReplica = !query.isWrite && (query.readsFromReplicas || usesShardChannels(query.requests));
    return suitsReplica && owner === myself.primary ? undefined : this.redirect('MOVED', slot, owner);
  }

  /** A client may go on waiting in a slot that is moving, until the move is over. */
  obstacleToWaiting(client: Client, command: Command, slot: number): Obstacle | undefined {
    const { myself } = this;
    if (this.isDown) return 'down';
    const owner = this.topology.ownerOf(slot);
    if (owner === myself || myself.importing.has(slot)) return undefined;
    if (owner === undefined) return 'unserved';
    const suitsReplica = client.readsFromReplicas && !command.flags.write;
    return suitsReplica && owner === myself.primary ? undefined : this.redirect('MOVED', slot, owner);
  }

  private outageFor({ requests, command, isWrite }: Query): Obstacle | undefined {
    const { config } = this;
    if (!isWrite && usesShardChannels(requests)) {
      return config.get('cluster-allow-pubsubshard-when-down') ? undefined : 'down';
    }
    if (!config.get('cluster-allow-reads-when-down')) return 'down';
    // As in Redis, writes that were queued before the outage go ahead.
    return isWrite && command.name !== 'exec' ? 'down-for-writes' : undefined;
  }

  /** Which of the keys are here. Looking expires nothing, and counts as no use. */
  private survey(requests: Iterable<Request>): Record<'hasPresent' | 'hasMissing' | 'hasSeveral', boolean> {
    const found = { hasPresent: false, hasMissing: false, hasSeveral: false };
    let first: Bytes | undefined;
    for (const { command, args } of requests) {
      if (command.flags.pubsub) continue;
      for (const { index } of command.findKeys(args) ?? []) {
        const key = args.words[index];
        first ??= key.clone();
        found.hasSeveral ||= !key.equals(first);
        if (this.db.peekEvenOverdue(key)?.isOverdue === false) found.hasPresent = true;
        else found.hasMissing = true;
      }
    }
    return found;
  }

  private redirect(kind: Redirect['kind'], slot: number, { config, host, port }: ClusterNode): Redirect {
    const endpoint = {
      ip: config.get('cluster-announce-ip') || host,
      hostname: config.get('cluster-announce-hostname') || '?',
      'unknown-endpoint': '',
    }[this.config.get('cluster-preferred-endpoint-type')];
    return { kind, slot, address: `${endpoint}:${config.get('cluster-announce-port') || port}` };
  }
}

function usesShardChannels(requests: Iterable<Request>): boolean {
  for (const { command } of requests) if (command.flags.pubsub && command.keys.length > 0) return true;
  return false;
}
