import type { Wait } from '../engine/blocking';
import type { Client } from '../engine/client';
import type { Engine } from '../engine/engine';
import type { Primary } from './primary';

/** WAIT and WAITAOF: clients that wait for their writes to have reached other places. */
export class Acknowledgements {
  private readonly waiting = new Map<Client, () => void>();

  constructor(
    private readonly engine: Pick<Engine, 'blocking'>,
    private readonly primary: Primary,
  ) {}

  /** How many replicas have run all of the client's writes, or have also synced them to an append-only file. */
  count(client: Client, progress: 'offset' | 'syncedOffset'): number {
    const needed = this.primary.writeOffsetOf(client);
    return this.primary.replicas.filter((replica) => replica.state === 'online' && replica[progress] >= needed).length;
  }

  /** What to block the client with. It gets `answer` once `isEnough` holds, or when the time is up. */
  wait(client: Client, timeout: number, isEnough: () => boolean, answer: () => void): Wait {
    this.waiting.set(client, () => {
      if (isEnough()) this.engine.blocking.finish(client, answer);
    });
    this.primary.askForAcknowledgements();
    return { timeout, timedOut: answer, ended: () => this.waiting.delete(client) };
  }

  review(): void {
    for (const check of this.waiting.values()) check();
  }
}
