/*
 * The opening of a replica's conversation with its primary, up to the end of the snapshot.
 */

import { messageOf } from '../support/errors';
import type { Logger } from '../support/logger';
import { monotonicNow } from '../support/real-time';
import { Inbox } from './inbox';
import type { Peer } from './peer';
import type { Spool } from './spool';
import type { Target } from './target';

const MARK_BYTES = 40;
const REPORT_EVERY_MS = 1000;

/** A place in a primary's stream. */
export interface Position {
  readonly id: string;
  readonly offset: number;
}

interface Offer extends Position {
  readonly inbox: Inbox;
  /** A snapshot comes first. */
  readonly isFull: boolean;
}

/** The other server answered PSYNC, and said no. */
export class SyncRefusal extends Error {}

/** Logs in, introduces itself with these REPLCONF options, and asks for what follows `position`. */
export async function requestSync(
  peer: Peer,
  target: Target,
  options: readonly string[][],
  position?: Position,
  isFailover = false,
): Promise<Offer> {
  await peer.logIn(target).catch((error) => {
    // In Redis's words, which are what people search their logs for.
    throw target.password === undefined ? error : new Error(`Unable to AUTH to MASTER: ${messageOf(error)}`);
  });
  // A primary too old for an option refuses it, and carries on.
  for (const option of [...options, ['capa', 'eof', 'capa', 'psync2']]) await peer.call(['REPLCONF', ...option]);
  const inbox = new Inbox(peer.takeOver());
  const from = position ? [position.id, String(position.offset + 1)] : ['?', '-1'];
  peer.send(['PSYNC', ...from, ...(isFailover ? ['FAILOVER'] : [])]);

  const line = await inbox.line();
  const [, id, offset] = /^\+FULLRESYNC (\w{40}) (\d{1,15})$/.exec(line) ?? [];
  if (id !== undefined) return { inbox, isFull: true, id, offset: Number(offset) };
  const continuation = /^\+CONTINUE(?: (\w{40}))?$/.exec(line);
  if (continuation === null || position === undefined) throw new SyncRefusal(`PSYNC was refused: ${line.slice(1)}`);
  return { inbox, isFull: false, id: continuation[1] ?? position.id, offset: position.offset };
}

/** A snapshot from disk comes after its length. One sent as it is made ends with a mark that is announced first. */
export async function receiveSnapshot(inbox: Inbox, spool: Spool, log: Logger, progressed: () => void): Promise<void> {
  const header = await inbox.line();
  const [, length, mark] = /^\$(?:(\d{1,15})|EOF:(.{40}))$/.exec(header) ?? [];
  if (length === undefined && mark === undefined) throw new Error(`no snapshot came: ${header.slice(1)}`);
  const total = Number(length ?? Number.POSITIVE_INFINITY);
  let tail = '';
  let reportedAt = monotonicNow();
  while (spool.size < total && tail !== mark) {
    // The primary sends nothing after the mark until it has heard from us.
    const chunk = await inbox.bytes(total - spool.size);
    spool.write(chunk);
    progressed();
    tail = (tail + chunk.subarray(-MARK_BYTES).toString('latin1')).slice(-MARK_BYTES);
    if (monotonicNow() - reportedAt < REPORT_EVERY_MS) continue;
    reportedAt = monotonicNow();
    const share = mark === undefined ? ` (${Math.floor((100 * spool.size) / total)}%)` : '';
    log.info(`Receiving a snapshot: ${Math.floor(spool.size / 2 ** 20)} MB${share}`);
  }
  if (mark !== undefined) spool.size -= MARK_BYTES;
}
