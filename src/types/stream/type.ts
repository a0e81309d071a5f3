import { decodeUtf8 } from '../../support/bytes';
import { onHeap } from '../heap-collection';
import { streamCodec } from './codec';
import { StreamId } from './id';
import { Stream } from './stream';

export const STREAM = onHeap(() => new Stream(), streamCodec, {
  name: 'stream',
  digestCode: 6,
  mayBeEmpty: true,
  digest(stream, fingerprint) {
    for (const { id, words } of stream.range(StreamId.MIN, StreamId.MAX, stream.size)) {
      for (const word of [`${id.ms}.${id.seq}`, ...words]) fingerprint.chain(word.toString());
    }
  },
  toPlain: (stream) =>
    stream
      .range(StreamId.MIN, StreamId.MAX, stream.size)
      .map(({ id, words }): [string, string[]] => [String(id), words.map((word) => decodeUtf8(String(word)))]),
});
