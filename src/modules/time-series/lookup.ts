import type { Database } from '../../keyspace/database';
import type { Bytes } from '../../support/bytes';
import { CommandError, fail, WRONG_TYPE } from '../../support/errors';
import type { Series } from './series';
import { TIME_SERIES } from './type';

const NO_SUCH_SERIES = 'ERR TSDB: the key does not exist';
/** The module puts its own code before Redis's. */
const NOT_A_SERIES = `ERR ${WRONG_TYPE}`;

export function readSeries(db: Database, key: Bytes): Series {
  try {
    return db.read(key, TIME_SERIES) ?? fail(NO_SUCH_SERIES);
  } catch (error) {
    throw reworded(error, NOT_A_SERIES);
  }
}

export function editSeries(db: Database, key: Bytes): Series {
  return editIfThere(db, key) ?? fail(NO_SUCH_SERIES);
}

export function editIfThere(db: Database, key: Bytes, wrongType = NOT_A_SERIES): Series | undefined {
  try {
    return db.edit(key, TIME_SERIES);
  } catch (error) {
    throw reworded(error, wrongType);
  }
}

function reworded(error: unknown, wrongType: string): unknown {
  return error instanceof CommandError && error.message === WRONG_TYPE ? new CommandError(wrongType) : error;
}
