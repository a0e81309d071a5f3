import type { Database } from '../../../keyspace/database';
import type { Bytes } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import type { Centroids } from './centroids';
import type { TDigest } from './t-digest';
import { T_DIGEST } from './type';

export function problem(text: string): string {
  return `ERR T-Digest: ${text}`;
}

export const NO_KEY = problem('key does not exist');

export function readDigest(db: Database, key: Bytes): TDigest {
  return db.read(key, T_DIGEST) ?? fail(NO_KEY);
}

/**
 * The centroids of the digest at a key. As in Redis, reading them compresses the digest itself, which spares the next
 * read the work and shapes later estimates. No client, log or replica is told.
 */
export function settle(db: Database, key: Bytes, digest: TDigest): Centroids {
  if (digest.isCompressed) return digest.centroids();
  const edited = db.edit(key, T_DIGEST) ?? fail(NO_KEY);
  edited.compress();
  const centroids = edited.centroids();
  db.commit(key, edited, undefined, 0);
  return centroids;
}
