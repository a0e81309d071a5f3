/** A primary, a replica or a sentinel. Times are Unix milliseconds on the group's clock. */
export interface Instance {
  readonly host: string;
  readonly port: number;
  readonly runId: string;
  /** When it stopped answering, unless it answers. */
  readonly silentSince: number | undefined;
  /** When it had been silent for long enough to count as down. */
  readonly downSince: number | undefined;
}

export interface DataInstance extends Instance {
  readonly roleSince: number;
  readonly priority: number;
  readonly isAnnounced: boolean;
  /** Whom it follows, and how far it has got. */
  readonly link: { readonly host: string; readonly port: number; readonly isUp: boolean } | undefined;
  readonly offset: number;
}

export const RULES = ['quorum', 'down-after-milliseconds', 'failover-timeout', 'parallel-syncs'] as const;
export type Rule = (typeof RULES)[number];

/** What one sentinel knows of its group, and what it can do to it. */
export interface SentinelView {
  /** The name that clients ask for, as bytes. */
  readonly name: string;
  readonly rules: Readonly<Record<Rule, number>>;
  /** How many failovers the present primary is the result of. */
  readonly configEpoch: number;
  readonly primary: DataInstance;
  readonly replicas: readonly DataInstance[];
  /** The other sentinels. */
  readonly peers: readonly Instance[];
  /** When a quorum agreed that the primary is down. */
  readonly agreedDownSince: number | undefined;
  readonly isFailingOver: boolean;
  setRule(rule: Rule, value: number): void;
  /** Begins a failover, which ends later. False if no replica could take over. */
  beginFailover(): boolean;
  /** Announces every replica and sentinel anew. */
  rediscover(): void;
}
