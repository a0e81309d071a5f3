import type { Config } from '../../config/config';
import type { Clock } from '../../support/clock';

export interface DeniedAttempt {
  readonly reason: 'command' | 'key' | 'channel' | 'auth';
  readonly context: 'toplevel' | 'multi' | 'lua';
  readonly object: string;
  readonly username: string;
}

interface Entry extends DeniedAttempt {
  readonly id: number;
  readonly count: number;
  readonly client: string;
  readonly createdAt: number;
  readonly updatedAt: number;
}

/** A repeat joins an entry that is this recent, and this near the top. */
const GROUPING_MS = 60_000;
const GROUPING_DEPTH = 10;
const LONGEST_NAME = 1024;

/** ACL LOG. */
export class DenialLog {
  /** Oldest first. */
  entries: Entry[] = [];
  private nextId = 0;

  constructor(
    private readonly config: Config,
    private readonly clock: Clock,
  ) {}

  add({ reason, context, ...names }: DeniedAttempt, client: string): void {
    const { entries } = this;
    const { now } = this.clock;
    // Through a Buffer, since a slice would keep all of a huge name alive.
    const [object, username] = [names.object, names.username].map((name) =>
      Buffer.from(name.slice(0, LONGEST_NAME), 'latin1').toString('latin1'),
    );
    const isSame = (entry: Entry): boolean =>
      entry.reason === reason && entry.context === context && entry.object === object && entry.username === username;
    const earlier = entries
      .slice(-GROUPING_DEPTH)
      .findLast((entry) => isSame(entry) && now - entry.updatedAt <= GROUPING_MS);
    if (earlier !== undefined) entries.splice(entries.lastIndexOf(earlier), 1);
    const entry = earlier ?? { reason, context, object, username, id: this.nextId++, count: 0, createdAt: now };
    entries.push({ ...entry, count: entry.count + 1, client, updatedAt: now });
    entries.splice(0, entries.length - this.config.get('acllog-max-len'));
  }
}
