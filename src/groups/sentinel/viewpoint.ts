import type { DataInstance, Instance, Rule, SentinelView } from '../../commands/sentinel/view';
import type { Member } from '../member';
import { without } from './announcer';
import { priorityOf, type Watch } from './watch';

/** The shared watch, as one sentinel's commands see it. */
export class Viewpoint implements SentinelView {
  readonly name: string;
  readonly rules: SentinelView['rules'];

  constructor(
    private readonly watch: Watch,
    private readonly myself: Member,
  ) {
    this.name = watch.name;
    this.rules = watch.rules;
  }

  get configEpoch(): number {
    return this.watch.configEpoch;
  }

  get agreedDownSince(): number | undefined {
    return this.watch.agreedDownSince;
  }

  get isFailingOver(): boolean {
    return this.watch.isFailingOver;
  }

  get primary(): DataInstance {
    return this.dataInstanceOf(this.watch.primary);
  }

  get replicas(): DataInstance[] {
    return this.watch.replicas.map((replica) => this.dataInstanceOf(replica));
  }

  /** On fixed ports, a client may reach one sentinel before the next has started. */
  get peers(): Instance[] {
    const started = without(this.watch.sentinels, this.myself).filter(({ hasStarted }) => hasStarted);
    return started.map((peer) => this.instanceOf(peer));
  }

  setRule(rule: Rule, value: number): void {
    const { watch } = this;
    watch.rules[rule] = value;
    watch.announcer.about('+set', watch.primary, [this.myself], `${rule} ${value}`);
    watch.review();
  }

  beginFailover(): boolean {
    const { successor } = this.watch;
    if (successor === undefined) return false;
    this.watch.failOver(this.myself, successor).catch((error: unknown) => {
      this.myself.server.engine.log.info({ err: error }, 'The failover was abandoned');
    });
    return true;
  }

  rediscover(): void {
    const { announcer, primary, replicas, sentinels } = this.watch;
    announcer.about('+reset-master', primary, [this.myself]);
    for (const replica of replicas) if (replica.isUp) announcer.about('+slave', replica, [this.myself]);
    for (const peer of sentinels) if (peer.isUp) announcer.about('+sentinel', peer, [this.myself]);
  }

  private instanceOf(member: Member): Instance {
    const { host, port, server } = member;
    const { silentSince, downSince } = this.watch.sightingOf(member);
    return { host, port, runId: server.engine.runId, silentSince, downSince };
  }

  private dataInstanceOf(member: Member): DataInstance {
    const link = member.replication.linkToPrimary;
    return {
      ...this.instanceOf(member),
      roleSince: this.watch.sightingOf(member).roleSince,
      priority: priorityOf(member),
      isAnnounced: member.server.engine.config.get('replica-announced'),
      link: link && { host: link.host, port: link.port, isUp: link.state === 'connected' },
      offset: member.offset,
    };
  }
}
