import { truncateSync } from 'node:fs';
import type { Engine } from '../../engine/engine';
import { Replayer, type ReplayerParts } from '../../engine/replayer';
import { Destinations } from '../../keyspace/change-feed';
import { TruncatedError } from '../../rdb/format';
import { RdbReader } from '../../rdb/reader';
import { messageOf } from '../../support/errors';
import type { Dataset } from '../dataset';
import { readInStepsIfPresent } from '../files';
import { retryWhileHeld } from '../held-files';
import type { Loading } from '../loading';
import { startsSnapshot } from '../rdb/snapshot-reader';
import type { Steps } from '../steps';
import { CommandReader } from './command-reader';

export type ReplayParts = ReplayerParts & Pick<Engine, 'config' | 'journal'>;

/** Loads the files of a log. Each is a snapshot, commands, or the one and then the other. */
export function* replayLog(engine: ReplayParts, dataset: Dataset, paths: readonly string[]): Steps {
  // What is replayed has been recorded already, and so has every eviction.
  engine.journal.destinations = 0;
  engine.keyspace.store.expiry.suspensions++;
  try {
    for (const path of paths) yield* replayFile(engine, dataset, path, path === paths.at(-1));
  } finally {
    engine.journal.destinations = Destinations.EVERYWHERE;
    engine.keyspace.store.expiry.suspensions--;
  }
}

function* replayFile(engine: ReplayParts, dataset: Dataset, path: string, isLast: boolean): Steps {
  try {
    let tornAt: number | undefined;
    const exists = yield* readInStepsIfPresent(path, function* (source) {
      const reader = new RdbReader(source);
      if (startsSnapshot(reader)) yield* dataset.loadInSteps(reader, { keepsOverdue: true });
      tornAt = yield* replayCommands(engine, reader, dataset.loading);
    });
    if (!exists) throw new Error('the manifest lists it, but it is missing');
    if (tornAt === undefined) return;
    if (!isLast || !engine.config.get('aof-load-truncated')) {
      throw new Error(`at offset ${tornAt}: the file ends within a command or a transaction`);
    }
    retryWhileHeld(() => truncateSync(path, tornAt));
    engine.log.warn(
      { file: path, offset: tornAt },
      'The append-only file ended within a command or a transaction, and was truncated',
    );
  } catch (cause) {
    throw new Error(`can't load ${path}: ${messageOf(cause)}`, { cause });
  }
}

/** If the file ends too soon, returns where its last whole command or transaction does. */
function* replayCommands(engine: ReplayParts, reader: RdbReader, loading: Loading): Steps<number | undefined> {
  const commands = new CommandReader(reader);
  const replayer = new Replayer(engine);
  loading.beginFile(reader);
  let { offset } = reader;
  let appliedTo = offset;
  try {
    for (let args = commands.next(); args !== undefined; args = commands.next()) {
      const error = replayer.apply(args, commands.lifetimes);
      if (error !== undefined) throw new Error(error);
      offset = reader.offset;
      if (!replayer.isInTransaction) appliedTo = offset;
      if (loading.advanceTo(offset)) yield;
    }
  } catch (cause) {
    if (cause instanceof TruncatedError) return appliedTo;
    throw new Error(`at offset ${offset}: ${messageOf(cause)}`, { cause });
  }
  return replayer.isInTransaction ? appliedTo : undefined;
}
