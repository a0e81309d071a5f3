import type { Database } from '../../keyspace/database';
import type { Args } from '../../protocol/args';
import { fail } from '../../support/errors';
import type { Context } from '../framework/family';

export function parseDatabaseIndex(args: Args, error?: string): number {
  return args.integerBetween(-(2 ** 31), 2 ** 31 - 1, error);
}

export function databaseAt({ engine }: Context, index: number): Database {
  return engine.keyspace.databases[index] ?? fail('ERR DB index is out of range');
}

/** The database that the next word names. */
export function takeDatabase(context: Context): Database {
  return databaseAt(context, parseDatabaseIndex(context.args));
}
