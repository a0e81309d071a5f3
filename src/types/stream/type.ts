import type { CollectionType } from '../collection';
import { streamCodec } from './codec';
import { StreamId } from './id';
import { rebuildStream } from './rebuild';
import { Stream } from './stream';

export const STREAM: CollectionType<Stream> = {
  name: 'stream',
  digestCode: 6,
  mayBeEmpty: true,
  rdb: streamCodec,
  rebuild: rebuildStream,
  open: (type, environment, packed, large) => new Stream(type, environment, packed, large),
  digest(stream, fingerprint) {
    for (const { id, words } of stream.range(StreamId.MIN, stream.size)) {
      fingerprint.chain(`${id.ms}.${id.seq}`);
      for (const word of words) fingerprint.chain(word);
    }
  },
  toPlain: (stream) =>
    Array.from(stream.range(StreamId.MIN, stream.size), ({ id, words }): [string, string[]] => [
      String(id),
      words.map((word) => word.toUtf8()),
    ]),
};
