import { Config } from '../config/config';
import type { Target } from '../replication/target';
import { parseRedisUrl } from '../replication/target';
import { Server } from '../server/server';
import { parseArguments } from './arguments';
import { bannerText } from './banner';
import { helpText, versionText } from './help';
import { listensNowhere } from './listening';
import { createLogger } from './logger';
import { ignoreHangUps, obeySignals } from './signals';
import { tuneV8 } from './tuning';

/** Runs a server until a signal or the SHUTDOWN command stops it. */
export async function serve(args: readonly string[]): Promise<number> {
  const { flags, cloneFrom } = takeClone(args);
  const startup = parseArguments(flags);
  if (typeof startup === 'string') {
    console.log(startup === 'help' ? helpText() : versionText());
    return 0;
  }
  const config = new Config([], startup);
  if (listensNowhere(config)) throw new Error('port is 0, so there is nothing to listen on');
  const log = await createLogger(config);
  ignoreHangUps();
  const server = await Server.start({ config, log, cloneFrom });
  tuneV8(config);
  obeySignals(server);
  if (process.stdout.isTTY) console.log(bannerText(server));
  await server.closed;
  return 0;
}

/** `--clone` is a deed and not a setting, so that CONFIG REWRITE can't make it happen again at the next start. */
function takeClone(args: readonly string[]): { flags: readonly string[]; cloneFrom?: Target } {
  const at = args.indexOf('--clone');
  if (at < 0) return { flags: args };
  const cloneFrom = parseRedisUrl(args[at + 1] ?? '');
  if (Number(cloneFrom.db ?? 0) !== 0) throw new Error('--clone copies every database, so its URL may not name one');
  return { flags: args.toSpliced(at, 2), cloneFrom };
}
