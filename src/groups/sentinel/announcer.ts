import { formatAddress } from '../../support/address';
import type { Member } from '../member';

interface Roles {
  readonly name: string;
  readonly primary: Member;
  readonly replicas: readonly Member[];
  readonly sentinels: readonly Member[];
}

/** Publishes the sentinels' events, in Redis's words and order. Each is a channel, named for the event. */
export class Announcer {
  constructor(private readonly roles: Roles) {}

  /** By default, every sentinel tells its subscribers. */
  say(event: string, text: string, speakers = this.roles.sentinels): void {
    for (const speaker of speakers) if (speaker.isUp) speaker.server.engine.pubSub.publish(event, text);
  }

  /** No sentinel speaks of itself. */
  about(event: string, subject: Member, speakers = this.roles.sentinels, remark?: string): void {
    const text = remark === undefined ? this.identify(subject) : `${this.identify(subject)} ${remark}`;
    this.say(event, text, without(speakers, subject));
  }

  /** The others get a vote only if the failover is their idea too. */
  attempt(leader: Member, epoch: number, voters: readonly Member[]): void {
    this.say('+new-epoch', String(epoch));
    this.about('+try-failover', this.roles.primary, [leader]);
    this.say('+vote-for-leader', `${leader.server.engine.runId} ${epoch}`, voters);
  }

  election(leader: Member): void {
    for (const event of ['+elected-leader', '+failover-state-select-slave']) {
      this.about(event, this.roles.primary, [leader]);
    }
  }

  selection(leader: Member, successor: Member): void {
    for (const event of ['+selected-slave', '+failover-state-send-slaveof-noone', '+failover-state-wait-promotion']) {
      this.about(event, successor, [leader]);
    }
  }

  /** Call while the roles are still the old ones. */
  promotion(leader: Member, successor: Member): void {
    const { name, primary, replicas } = this.roles;
    this.about('-role-change', successor, undefined, 'new reported role is master');
    this.about('+promoted-slave', successor, [leader]);
    this.about('+failover-state-reconf-slaves', primary, [leader]);
    for (const replica of without(replicas, successor).filter(({ isUp }) => isUp)) {
      for (const step of ['sent', 'inprog', 'done']) this.about(`+slave-reconf-${step}`, replica, [leader]);
    }
    this.about('+failover-end', primary, [leader]);
    this.about('+config-update-from', leader);
    this.say('+switch-master', `${name} ${addressOf(primary)} ${addressOf(successor)}`);
  }

  private identify(member: Member): string {
    const { name, primary, sentinels } = this.roles;
    const watched = `${name} ${addressOf(primary)}`;
    if (member === primary) return `master ${watched}`;
    const who = sentinels.includes(member)
      ? `sentinel ${member.server.engine.runId}`
      : `slave ${formatAddress(member.host, member.port)}`;
    return `${who} ${addressOf(member)} @ ${watched}`;
  }
}

export function without(members: readonly Member[], leftOut: Member): Member[] {
  return members.filter((member) => member !== leftOut);
}

function addressOf({ host, port }: Member): string {
  return `${host} ${port}`;
}
