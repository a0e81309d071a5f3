import { RdbError } from '../../../rdb/format';
import { FieldReader, FieldWriter, MODULE_LAYOUT, unsupportedVersion } from '../../../rdb/module-data';
import { Bytes } from '../../../support/bytes';
import type { CollectionType } from '../../../types/collection';
import type { ValueCodec } from '../../../types/value-type';
import { TYPE_NAME } from './name';
import { canBeSuggested, Suggestions } from './suggestions';

/** Version 0 has no payloads. */
const VERSION = 1;

/** Redis saves one byte more than each text and payload has. */
function withoutTerminator(bytes: Bytes): Bytes {
  return bytes.slice(0, Math.max(0, bytes.length - 1));
}

const codec: ValueCodec<Suggestions> = {
  layouts: [],
  layoutOf: () => MODULE_LAYOUT,
  read(reader, version, suggestions) {
    if (version > VERSION) throw unsupportedVersion('suggestion', version);
    const fields = new FieldReader(reader);
    for (let left = fields.integer(); left > 0n; left--) {
      const text = withoutTerminator(fields.string()).toString();
      const score = fields.double();
      const payload = version === 0 ? Bytes.empty() : withoutTerminator(fields.string());
      if (!canBeSuggested(text)) throw new RdbError('a suggestion is empty or too long');
      suggestions.tree.put(text, () => score, payload);
    }
    fields.end();
  },
  *write(writer, suggestions) {
    const fields = new FieldWriter(writer, { name: TYPE_NAME, version: VERSION });
    fields.integer(suggestions.size);
    for (const { text, score, payload } of suggestions) {
      fields.string(Bytes.of(`${text}\0`));
      fields.double(score);
      fields.string(new Bytes(Buffer.concat([payload.view()], payload.length + 1)));
      yield;
    }
    fields.end();
  },
};

export const SUGGESTIONS: CollectionType<Suggestions> = {
  name: TYPE_NAME,
  digestCode: 5,
  // FT.SUGADD makes its key even if it ignores the suggestion.
  mayBeEmpty: true,
  rdb: codec,
  open: (...parts) => new Suggestions(...parts),
  digest(suggestions, fingerprint) {
    for (const { text, score, payload } of suggestions) fingerprint.chain(text).chain(String(score)).chain(payload);
  },
  toPlain: (suggestions) => Array.from(suggestions, ({ text }) => Bytes.of(text).toUtf8()),
};
