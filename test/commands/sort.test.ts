import { describe, expect, it } from 'vitest';
import { ByteStrings } from '../../src/commands/sort/byte-strings';
import { sortIndexes } from '../../src/commands/sort/merge-sort';
import { Bytes } from '../../src/support/bytes';
import { Random } from '../../src/support/random';

describe("SORT's merge sort", () => {
  it.each(['', 'user:'])('orders texts that start with "%s" as a stable sort of strings does', (prefix) => {
    const random = new Random(1);
    const anyText = () => prefix + Array.from({ length: random.below(10) }, () => '\0a\xff'[random.below(3)]).join('');
    for (let round = 0; round < 200; round++) {
      const texts = Array.from({ length: random.below(300) }, anyText);
      const strings = new ByteStrings(texts.length);
      for (const text of texts) strings.add(Bytes.of(text));
      const wanted = random.below(2) === 0 ? texts.length : random.below(texts.length + 1);
      const order = sortIndexes(strings.prefixes(), (a, b) => strings.compare(a, b), wanted);
      const expected = [...texts.keys()].sort((a, b) => Number(texts[a] > texts[b]) - Number(texts[a] < texts[b]));
      expect([...order]).toEqual(expected.slice(0, wanted));
    }
  });
});
