import { Fingerprint } from '../../support/fingerprint';
import type { CollectionType } from '../collection';
import { hashCodec } from './codec';
import { Hash } from './hash';
import { rebuildHash } from './rebuild';

export const HASH: CollectionType<Hash> = {
  name: 'hash',
  digestCode: 4,
  mayBeEmpty: false,
  rdb: hashCodec,
  rebuild: rebuildHash,
  open: (type, environment, packed, large) => new Hash(type, environment, packed, large),
  digest(hash, fingerprint) {
    hash.forEach((field, value, deadline) => {
      const pair = new Fingerprint().chain(field).chain(value);
      fingerprint.combine(deadline === undefined ? pair : pair.combine('!!hexpire!!'));
    });
  },
  toPlain(hash) {
    const entries: [string, string][] = [];
    hash.forEach((field, value) => void entries.push([field.toUtf8(), value.toUtf8()]));
    return Object.fromEntries(entries);
  },
};
