/*
 * The one mind that a group's sentinels share. It hears at once when a member stops or starts, so nothing is polled,
 * and a vote is a count of the sentinels that are up. `review` derives what is due from the present state alone, which
 * makes it safe to call after any change, and after a jump of the clock of any size.
 */

import type { Rule } from '../../commands/sentinel/view';
import type { Group } from '../group';
import type { Member } from '../member';
import { Announcer, without } from './announcer';
import type { Plan } from './options';

/** What the sentinels have seen of a member. */
interface Sighting {
  runId: string;
  roleSince: number;
  silentSince?: number;
  downSince?: number;
  /** It was replaced as the primary while it was down. */
  isDeposed?: boolean;
}

export class Watch {
  readonly name: string;
  readonly rules: Record<Rule, number>;
  readonly nodes: readonly Member[];
  readonly sentinels: readonly Member[];
  readonly announcer: Announcer = new Announcer(this);
  primary: Member;
  configEpoch = 0;
  agreedDownSince: number | undefined = undefined;
  isFailingOver = false;
  /** Counts attempts at a failover. */
  private epoch = 0;
  private readonly sightings = new Map<Member, Sighting>();
  private cancelAlarm = (): void => {};

  constructor(
    private readonly group: Group,
    plan: Plan,
  ) {
    this.name = plan.name;
    this.rules = plan.rules;
    this.nodes = plan.nodes.map(() => group.create());
    this.sentinels = plan.sentinels.map(() => group.create());
    this.primary = this.nodes[0];
    for (const member of group.members) this.sightings.set(member, { runId: '', roleSince: group.clock.now });
  }

  get replicas(): Member[] {
    return without(this.nodes, this.primary);
  }

  /** The lowest `replica-priority` wins, though 0 means never; then the most writes. */
  get successor(): Member | undefined {
    const willing = this.replicas.filter((replica) => replica.isUp && priorityOf(replica) > 0);
    const best = Math.min(...willing.map(priorityOf));
    return this.group.successorOf(this.primary, (replica) => priorityOf(replica) === best);
  }

  /** Call once every member has started. */
  begin(): void {
    for (const [member, sighting] of this.sightings) sighting.runId = member.server.engine.runId;
    this.group.watch((member) => (member.isUp ? this.cameUp(member) : this.wentDown(member)));
  }

  sightingOf(member: Member): Sighting {
    const sighting = this.sightings.get(member);
    if (sighting === undefined) throw new Error("that server isn't watched");
    return sighting;
  }

  /** A failover that was asked for. It needs no quorum, and loses no write unless the primary is down. */
  async failOver(leader: Member, successor: Member): Promise<void> {
    this.announcer.attempt(leader, ++this.epoch, [leader]);
    this.announcer.election(leader);
    this.announcer.selection(leader, successor);
    this.isFailingOver = true;
    try {
      if (this.primary.isUp) await this.group.switchOver(successor, () => this.promote(leader, successor));
      else this.promote(leader, successor);
    } catch (error) {
      this.announcer.about('-failover-abort-slave-timeout', this.primary, [leader]);
      throw error;
    } finally {
      this.isFailingOver = false;
      this.review();
    }
  }

  review(): void {
    if (this.group.isClosed) return;
    const { now } = this.group.clock;
    for (const [member, sighting] of this.sightings) {
      const due = this.downTimeOf(sighting);
      if (due > now) continue;
      sighting.downSince = due;
      this.announcer.about('+sdown', member);
    }
    const voters = this.sentinels.filter(({ isUp }) => isUp);
    this.seekAgreement(voters, now);
    if (this.agreedDownSince !== undefined && !this.isFailingOver) this.replacePrimary(voters);
    this.setAlarm();
  }

  /** This may come in the middle of a command, so it changes no role. */
  private wentDown(member: Member): void {
    this.sightingOf(member).silentSince = this.group.clock.now;
    this.setAlarm();
  }

  private cameUp(member: Member): void {
    const { runId, roleSince, downSince, isDeposed } = this.sightingOf(member);
    this.sightings.set(member, { runId: member.server.engine.runId, roleSince });
    if (runId !== member.server.engine.runId && this.nodes.includes(member)) this.announcer.about('+reboot', member);
    if (downSince !== undefined) this.announcer.about('-sdown', member);
    if (isDeposed) this.announcer.about('+convert-to-slave', member);
    this.review();
  }

  /** When a member will come to count as down, as things stand. */
  private downTimeOf({ silentSince, downSince }: Sighting): number {
    if (silentSince === undefined || downSince !== undefined) return Number.POSITIVE_INFINITY;
    return silentSince + this.rules['down-after-milliseconds'];
  }

  private setAlarm(): void {
    const { clock } = this.group;
    const waits = [...this.sightings.values()].map((sighting) => this.downTimeOf(sighting) - clock.now);
    // A failover that came to nothing is tried again, since nothing tells of a replica's new priority.
    if (this.agreedDownSince !== undefined) waits.push(2 * this.rules['failover-timeout']);
    const wait = Math.min(...waits);
    this.cancelAlarm();
    if (Number.isFinite(wait)) this.cancelAlarm = clock.after(wait, () => this.review());
  }

  private seekAgreement(voters: readonly Member[], now: number): void {
    const { primary, rules } = this;
    const isAgreed = this.sightingOf(primary).downSince !== undefined && voters.length >= rules.quorum;
    if (isAgreed === (this.agreedDownSince !== undefined)) return;
    this.agreedDownSince = isAgreed ? now : undefined;
    if (isAgreed) this.announcer.about('+odown', primary, voters, `#quorum ${voters.length}/${rules.quorum}`);
    else this.announcer.about('-odown', primary);
  }

  private replacePrimary(voters: readonly Member[]): void {
    const { announcer, primary, successor } = this;
    const [leader] = voters;
    announcer.attempt(leader, ++this.epoch, voters);
    if (voters.length * 2 <= this.sentinels.length) {
      announcer.about('-failover-abort-not-elected', primary, [leader]);
      return;
    }
    announcer.election(leader);
    if (successor === undefined) {
      announcer.about('-failover-abort-no-good-slave', primary, [leader]);
      return;
    }
    announcer.selection(leader, successor);
    this.promote(leader, successor);
  }

  private promote(leader: Member, successor: Member): void {
    const { announcer, primary: deposed } = this;
    // As Sentinel does, so that clients ask again who is who. Writes that were waiting go unanswered, and undone.
    for (const node of this.nodes) hangUpOnClients(node);
    this.group.takeOver(successor);
    announcer.promotion(leader, successor);
    this.primary = successor;
    this.configEpoch = this.epoch;
    this.agreedDownSince = undefined;
    this.sightingOf(deposed).isDeposed = !deposed.isUp;
    for (const member of [deposed, successor]) this.sightingOf(member).roleSince = this.group.clock.now;
    for (const replica of this.replicas) announcer.about('+slave', replica);
    for (const replica of this.replicas) {
      if (this.sightingOf(replica).downSince !== undefined) announcer.about('+sdown', replica);
    }
    if (deposed.isUp) announcer.about('+convert-to-slave', deposed);
    leader.server.engine.log.info({ from: deposed.port, to: successor.port }, 'Failed over');
  }
}

export function priorityOf({ server }: Member): number {
  return server.engine.config.get('replica-priority');
}

function hangUpOnClients({ server }: Member): void {
  for (const client of [...server.engine.clients.values()]) if (client.role === 'normal') client.hangUp();
}
