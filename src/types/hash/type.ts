import { decodeUtf8 } from '../../support/bytes';
import { Fingerprint } from '../../support/fingerprint';
import { onHeap } from '../heap-collection';
import { hashCodec } from './codec';
import { Hash } from './hash';

export const HASH = onHeap((environment) => new Hash(environment), hashCodec, {
  name: 'hash',
  digestCode: 4,
  mayBeEmpty: false,
  digest(hash, fingerprint) {
    hash.forEach((field, text) => {
      const pair = new Fingerprint().chain(field).chain(text);
      fingerprint.combine(hash.deadlineOf(field) === undefined ? pair : pair.combine('!!hexpire!!'));
    });
  },
  toPlain(hash) {
    const { fields, values } = hash.columns();
    return Object.fromEntries(fields.map((field, at) => [decodeUtf8(field), decodeUtf8(values[at])]));
  },
});
