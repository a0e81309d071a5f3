export const LOADING = 'LOADING Redis is loading the dataset in memory';

/** The states of the server that make it refuse commands. Each is set by the part that knows. */
export class Conditions {
  /** As of the last command's start: eviction couldn't make enough room. */
  isOutOfMemory = false;
  /** While the dump or the append-only log can't be written, writes are refused with these errors. */
  dumpError: string | undefined = undefined;
  logError: string | undefined = undefined;
  /** For writes: this is a read-only replica, or has too few replicas of its own. */
  replicationError: string | undefined = undefined;
  /** This replica has lost its primary, and may not answer from old data. */
  staleError: string | undefined = undefined;
  /** A file is being loaded in slices, so the data is partial. */
  isLoading = false;
  /** For good, so work that goes on between commands should end. */
  isClosed = false;
  /** Set while a script is halfway through. Nothing else may then change the data or move the clock. */
  busyError: string | undefined = undefined;

  get diskError(): string | undefined {
    return this.dumpError ?? this.logError;
  }

  get isBusy(): boolean {
    return this.busyError !== undefined;
  }
}
