import type { Config } from '../../config/config';
import type { Args } from '../../protocol/args';
import type { Clock } from '../../support/clock';
import type { Client } from '../client';
import type { Command } from '../command';
import type { CommandStats } from '../stats';
import type { HotKeys } from './hot-keys';
import { LatencyEvents } from './latency-events';
import { Monitors } from './monitors';
import { SlowLog } from './slow-log';

/** The observers of commands: MONITOR, SLOWLOG, LATENCY and HOTKEYS. */
export class Diagnostics {
  readonly monitors: Monitors;
  readonly slowLog: SlowLog;
  readonly latency: LatencyEvents;
  /** The latest session, running or not, until HOTKEYS RESET. */
  hotKeys: HotKeys | undefined = undefined;
  private keepsHistograms = true;

  constructor(config: Config, clock: Clock) {
    this.monitors = new Monitors(clock);
    this.slowLog = new SlowLog(config, clock);
    this.latency = new LatencyEvents(config, clock);
    config.watch('latency-tracking', (isOn) => {
      this.keepsHistograms = isOn;
    });
  }

  /** Records how long a command took, once it has answered. */
  timed(client: Client, command: Command, args: Args, milliseconds: number, stats: CommandStats): void {
    const { slowLog, latency } = this;
    if (this.keepsHistograms) stats.histogram.add(milliseconds);
    if (milliseconds >= slowLog.threshold && !command.flags.skip_slowlog) {
      slowLog.add(client, command, args, milliseconds);
      stats.countSlowCall(milliseconds);
    }
    if (milliseconds >= latency.threshold)
      latency.observe(command.flags.fast ? 'fast-command' : 'command', milliseconds);
  }
}
