/** Counts how many requests are run at a time, which shows how deeply clients pipeline. */
export class Pipelines {
  /** The times that input was looked at, and those of them when it held a whole request. */
  attempts = 0;
  batches = 0;
  requests = 0;

  add(requests: number): void {
    this.attempts++;
    if (requests > 0) this.batches++;
    this.requests += requests;
  }
}
