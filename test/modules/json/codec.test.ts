import { cpSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { JSON_DOCUMENT } from '../../../src/modules/json/type';
import { RdbError } from '../../../src/rdb/format';
import { FieldWriter, readModuleId } from '../../../src/rdb/module-data';
import { RdbReader } from '../../../src/rdb/reader';
import { MemorySink, RdbWriter } from '../../../src/rdb/writer';
import { Bytes } from '../../../src/support/bytes';
import { command, scratchFolder, setUp } from '../../support/server';
import { setUpStorage } from '../../support/storage';

const { environment } = setUpStorage();

/** The text of the document that these fields hold. A bigint is an integer, and a number a double. */
function load(version: number, ...fields: (string | Buffer | bigint | number)[]): string {
  const sink = new MemorySink();
  const writer = new RdbWriter(sink, { bufferSize: 256 });
  const output = new FieldWriter(writer, { name: 'ReJSON-RL', version });
  for (const field of fields) {
    if (typeof field === 'bigint') output.integer(field);
    else if (typeof field === 'number') output.double(field);
    else output.string(new Bytes(Buffer.from(field)));
  }
  output.end();
  writer.flush();
  const reader = new RdbReader(sink.contents());
  const document = environment.create(JSON_DOCUMENT);
  JSON_DOCUMENT.rdb.read(reader, readModuleId(reader).version, document);
  return document.reader.text(document.root).toUtf8();
}

const hex = (digits: string) => Buffer.from(digits.replaceAll(' ', ''), 'hex');

const CBOR = [
  ['a2 6162 f6 6161 82 f5 f4', '{"b":null,"a":[true,false]}'],
  ['83 17 1b ffffffffffffffff 3b 7fffffffffffffff', '[23,18446744073709551615,-9223372036854775808]'],
  ['83 f9 3c00 fa 3fc00000 fb 3fb999999999999a', '[1.0,1.5,0.1]'],
  ['bf 63 c3a922 9f 01 ff ff', '{"é\\"":[1]}'],
  ['82 d848 42 ff01 d845 42 0001', '[[-1,1],[256]]'],
  ['83 d854 44 00c1 0100 d855 44 cdcc8c3f da00010000 42 c03f', '[[-2.5,5.9604645e-8],[1.1],[1.5]]'],
];

it('reads the versions that hold text or nodes', () => {
  expect(load(3, '{"a": 1.0}')).toBe('{"a":1.0}');
  expect([load(2, '[1]', 0n), load(2, '[2]', 1n, 'index', 'field')]).toEqual(['[1]', '[2]']);
  const elements = [1n, 2n, 'é\n', 4n, 2, 8n, -5n, 16n, '1'];
  expect(load(0, 32n, 1n, 128n, 'a', 64n, 5n, ...elements)).toBe('{"a":[null,"é\\n",2.0,-5,true]}');
});

it.each(CBOR)('reads the CBOR %s', (digits, text) => {
  expect(load(4, hex(digits))).toBe(text);
});

it.each([
  [3, '{"a":', 'EOF while parsing'],
  [3, '\u00010000000', 'expected value'],
  [3, '['.repeat(513), 'recursion limit'],
  [4, hex('81'.repeat(100_000)), 'nests too deeply'],
  [4, hex('9b ffffffffffffffff'), 'ends early'],
  [4, hex('a1 01 01'), 'key must be a string'],
  [4, hex('f9 7c00'), 'a number that JSON lacks'],
  [4, hex('61 ff'), 'UTF-8'],
  [5, '1', 'version 5'],
])('refuses bad data (%#)', (version, data, problem) => {
  expect(() => load(version, data)).toThrow(problem);
});

it('turns damaged CBOR into JSON or into an RdbError', () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.property(fc.constantFrom(...CBOR), edits, ([digits], damage) => {
    const bytes = [...hex(digits)];
    for (const [at, removed, byte] of damage) bytes.splice(at % bytes.length, removed, byte);
    try {
      JSON.parse(load(4, Buffer.from(bytes)));
    } catch (error) {
      expect(error).toBeInstanceOf(RdbError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

it('opens the dump that the first release with JSON wrote', async () => {
  const dir = scratchFolder();
  cpSync(join(__dirname, '../../fixtures/json'), dir, { recursive: true });
  const call = command((await setUp({ dir })).redis);
  expect(await call('JSON.GET small')).toBe('{"b":1.0,"1":[18446744073709551615,null,"é"]}');
  expect(await call('JSON.GET integer')).toBe('7');
  expect(await call('JSON.GET large')).toBe(JSON.stringify(Array.from({ length: 1200 }, (_, index) => index)));
});
