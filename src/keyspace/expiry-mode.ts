/** What becomes of a key whose deadline has passed. Normally it is removed, by a lookup or by the sweep. */
export class ExpiryMode {
  /** Commands are being repeated from a file or a primary. They met keys that were alive, and say when one died. */
  isReplaying = false;
  /** CACHE.FREEZE: overdue keys live on. */
  isFrozen = false;
  /** DEBUG SET-ACTIVE-EXPIRE 0: only lookups remove them. */
  isSwept = true;
  /** How many reasons there are not to change the data unasked, as on a replica. Overdue keys then only look gone. */
  suspensions = 0;
  /** `replica-ignore-maxmemory no`: one of the suspensions is a replica's, and doesn't extend to eviction. */
  isEvictingReplica = false;

  get keepsOverdue(): boolean {
    return this.isReplaying || this.isFrozen;
  }

  get evicts(): boolean {
    return this.suspensions <= (this.isEvictingReplica ? 1 : 0);
  }

  get sweeps(): boolean {
    return this.isSwept && this.suspensions === 0 && !this.keepsOverdue;
  }
}
