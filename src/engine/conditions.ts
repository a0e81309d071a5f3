/** The states of the server that make it refuse commands. Each is set by the part that knows. */
export class Conditions {
  /** As of the last command's start: eviction couldn't make enough room. */
  isOutOfMemory = false;
  /** While the dump or the append-only log can't be written, writes are refused with these errors. */
  dumpError: string | undefined = undefined;
  logError: string | undefined = undefined;
  /** Set while a script is halfway through. The data and the clock are then that script's alone. */
  busyError: string | undefined = undefined;

  get diskError(): string | undefined {
    return this.dumpError ?? this.logError;
  }

  get isBusy(): boolean {
    return this.busyError !== undefined;
  }
}
