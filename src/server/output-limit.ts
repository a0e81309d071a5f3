import type { Client } from '../engine/client';
import type { Engine } from '../engine/engine';

/**
 * With this much output unsent, a client's commands wait. Its input is still read: some clients write a whole
 * pipeline before they read anything, and would wait for us while we waited for them.
 */
export const OUTPUT_HIGH_WATER = 8 << 20;
/** As in Redis, output this small breaks no limit, so a careless setting can still be put right. */
const ALWAYS_ALLOWED = 16 * 1024;

type OutputClass = 'normal' | 'slave' | 'pubsub';

/** `client-output-buffer-limit`, for one client. */
export class OutputLimit {
  /** When its unsent output last rose above each soft limit that it is still above. */
  private laggingSince: Partial<Record<OutputClass, number>> | undefined = undefined;

  constructor(
    private readonly engine: Pick<Engine, 'clock' | 'config'>,
    private readonly client: Client,
  ) {}

  /** The unsent output at which its commands stop. It is never below a configured limit, or that could not be reached. */
  get ceiling(): number {
    if (this.client.subscriptions > 0 || this.client.role === 'replica') return OUTPUT_HIGH_WATER;
    const { hardBytes, softBytes } = this.engine.config.get('client-output-buffer-limit').normal;
    return hardBytes > 0 ? Math.max(hardBytes, ALWAYS_ALLOWED + 1) : Math.max(softBytes, OUTPUT_HIGH_WATER);
  }

  breaksHardLimit(bytes: number): boolean {
    if (bytes <= ALWAYS_ALLOWED) return false;
    const { config } = this.engine;
    return classesOf(this.client).some((name) => {
      const { hardBytes } = config.get('client-output-buffer-limit')[name];
      // A replica that resumes may be sent the whole backlog at once.
      const least = name === 'slave' ? config.get('repl-backlog-size') : 0;
      return hardBytes > 0 && bytes >= hardBytes && bytes >= least;
    });
  }

  /** Also starts and stops the timing, so it must be told when the output shrinks. */
  outstaysSoftLimit(bytes: number): boolean {
    const earlier = this.laggingSince;
    this.laggingSince = undefined;
    if (bytes <= ALWAYS_ALLOWED) return false;
    const { config, clock } = this.engine;
    for (const name of classesOf(this.client)) {
      const { softBytes, softSeconds } = config.get('client-output-buffer-limit')[name];
      if (softBytes === 0 || bytes < softBytes) continue;
      const since = earlier?.[name] ?? clock.now;
      if (clock.now - since > softSeconds * 1000) return true;
      this.laggingSince ??= {};
      this.laggingSince[name] = since;
    }
    return false;
  }
}

/** Monitors and broadcast trackers also get the subscribers' limit: holding back their commands wouldn't slow their output. */
function classesOf({ role, subscriptions, tracker }: Client): OutputClass[] {
  if (role === 'replica') return ['slave'];
  if (subscriptions > 0) return ['pubsub'];
  return role === 'monitor' || tracker?.mode === 'BCAST' ? ['normal', 'pubsub'] : ['normal'];
}
