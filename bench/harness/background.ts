import { setTimeout as sleep } from 'node:timers/promises';
import type { Server } from './server';

const POLL_MS = 10;

/** The fields of INFO that say whether each command's work is still going, and how it ended. */
const FIELDS = {
  BGSAVE: { busy: /^rdb_bgsave_in_progress:1/m, succeeded: /^rdb_last_bgsave_status:ok/m },
  BGREWRITEAOF: { busy: /^aof_rewrite_(in_progress|scheduled):1/m, succeeded: /^aof_last_bgrewrite_status:ok/m },
};

export type BackgroundCommand = keyof typeof FIELDS;

/** Starts a save or a rewrite and waits for it to succeed. */
export async function runInBackground({ connection }: Server, command: BackgroundCommand): Promise<void> {
  const { busy, succeeded } = FIELDS[command];
  await connection.call(command);
  let info: string;
  do {
    await sleep(POLL_MS);
    info = String(await connection.call('INFO', 'persistence'));
  } while (busy.test(info));
  if (!succeeded.test(info)) throw new Error(`${command} failed`);
}
