import { randomBytes } from 'node:crypto';
import type { Config } from '../../config/config';
import type { ClusterNode } from '../../engine/cluster/topology';
import type { Keyspace } from '../../keyspace/keyspace';
import type { Bytes } from '../../support/bytes';
import type { Member } from '../member';

/** A member, as the other nodes of its cluster see it. */
export class Node implements ClusterNode {
  readonly id = randomId();
  shardId = randomId();
  primary: Node | undefined = undefined;
  health: ClusterNode['health'] = 'online';
  readonly migrating = new Map<number, ClusterNode>();
  readonly importing = new Map<number, ClusterNode>();
  epoch = 0n;
  slotCount = 0;
  /** Set while it is unreachable, and has yet to fail. */
  cancelTimeout: (() => void) | undefined = undefined;

  constructor(readonly member: Member) {}

  get host(): string {
    return this.member.host;
  }

  get port(): number {
    return this.member.port;
  }

  get config(): Config {
    return this.member.server.engine.config;
  }

  get replicationOffset(): number {
    return this.member.offset;
  }

  get keyspace(): Keyspace | undefined {
    return this.member.isUp ? this.member.server.engine.keyspace : undefined;
  }

  deliver(channel: Bytes, message: Bytes, isSharded: boolean): void {
    if (!this.member.isUp) return;
    const { pubSub } = this.member.server.engine;
    if (isSharded) pubSub.publishToShard(channel.toString(), message);
    else pubSub.publish(channel.toString(), message);
  }

  forgetMigrations(): void {
    this.migrating.clear();
    this.importing.clear();
  }
}

export function randomId(): string {
  return randomBytes(20).toString('hex');
}
