import fc from 'fast-check';
import { expect, it } from 'vitest';
import { layOut } from '../../../src/modules/json/text/layout';
import { parseJson } from '../../../src/modules/json/text/parser';
import { roundArrays } from '../../../src/modules/json/text/precision';
import { formatFloat, quote, unquote, unquotedLength } from '../../../src/modules/json/text/scalars';
import { Bytes, encodeUtf8 } from '../../../src/support/bytes';
import { CommandError } from '../../../src/support/errors';

const RUNS = { seed: 1, numRuns: 400 };
/** With bytes on both sides that a parser which overran would take for more of the text. */
const windowOn = (text: string) => new Bytes(Buffer.from(`[1${text}1"]`), 2, 2 + Buffer.byteLength(text));

function outcomeOf(text: string) {
  try {
    return { text: parseJson(windowOn(text)).toUtf8() };
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    return { error: error.message };
  }
}

const values = fc.jsonValue({ stringUnit: 'grapheme' }).map((value) => JSON.parse(JSON.stringify(value)));

it.each([
  [' { "b" : 1 ,\n"1" : [ ] , "__proto__" : { } } ', '{"b":1,"1":[],"__proto__":{}}'],
  ['{"a":1,"b":{"c":1,"c":2},"\\u0061":[3]}', '{"a":[3],"b":{"c":2}}'],
  ['[1.0,1.50,1E2,-0,1e-5,0.000001,1e16,1e-400]', '[1.0,1.5,100.0,-0.0,0.00001,1e-6,1e16,0.0]'],
  ['[18446744073709551615,-9223372036854775808]', '[18446744073709551615,-9223372036854775808]'],
  ['[18446744073709551616,-9223372036854775809]', '[1.8446744073709552e19,-9.223372036854776e18]'],
  ['"\\/\\u00e9\\ud83d\\ude00\\u000A\\u001F\\u0022"', '"/é😀\\n\\u001f\\""'],
])('makes %j canonical', (text, canonical) => {
  expect(outcomeOf(text)).toEqual({ text: canonical });
});

it.each([
  ['', 'EOF while parsing a value at line 1 column 0'],
  ['[1,\n 2,\n]', 'trailing comma at line 3 column 1'],
  ['[1 2]', 'expected `,` or `]` at line 1 column 4'],
  ['{"a" 1}', 'expected `:` at line 1 column 6'],
  ['{a:1}', 'key must be a string at line 1 column 2'],
  ['{"a":1', 'EOF while parsing an object at line 1 column 6'],
  ['nul1', 'expected ident at line 1 column 4'],
  ['01', 'invalid number at line 1 column 2'],
  ['1e999', 'number out of range at line 1 column 5'],
  ['1 1', 'trailing characters at line 1 column 3'],
  ['"\\x"', 'invalid escape at line 1 column 3'],
  ['"\\ude00"', 'lone leading surrogate in hex escape at line 1 column 7'],
  ['"\t"', 'control character (\\u0000-\\u001F) found while parsing a string at line 1 column 2'],
  ['['.repeat(128), 'recursion limit exceeded at line 1 column 128'],
])('refuses %j as Redis does', (text, error) => {
  expect(outcomeOf(text)).toEqual({ error });
});

it('merges repeated names in a wide object', () => {
  const members = Array.from({ length: 3000 }, (_, index) => [`n${index % 1000}`, index]);
  const text = `{${members.map(([name, value]) => `"${name}":${value}`)}}`;
  expect(outcomeOf(text)).toEqual({ text: JSON.stringify(Object.fromEntries(members)) });
});

it('keeps every value, however it is spaced, and leaves canonical text where it is', () => {
  const property = fc.property(values, (value) => {
    const text = parseJson(windowOn(JSON.stringify(value, null, '\t')));
    expect(JSON.parse(text.toUtf8())).toEqual(value);
    expect(parseJson(text)).toBe(text);
  });
  fc.assert(property, RUNS);
});

it('accepts damaged text only where JSON.parse does, and with the same meaning', () => {
  const damage = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom('', ...'{}[]",:\\u0-+.eE1 \n\u0001'));
  const property = fc.property(values, fc.array(damage, { minLength: 1, maxLength: 3 }), (value, edits) => {
    const letters = [...JSON.stringify(value)];
    for (const [at, removed, added] of edits) letters.splice(at % letters.length, removed, added);
    const damaged = letters.join('');
    const { text, error } = outcomeOf(damaged);
    if (text !== undefined) expect(JSON.parse(text)).toEqual(JSON.parse(damaged));
    else if (!/out of range|hex escape/.test(error)) expect(() => JSON.parse(damaged)).toThrow();
  });
  fc.assert(property, { ...RUNS, numRuns: 1000 });
});

it('gives a float one spelling', () => {
  const property = fc.property(fc.stringMatching(/^-?(0|[1-9]\d{0,17})\.0{0,7}\d{1,12}$/), (text) => {
    expect(outcomeOf(text)).toEqual({ text: formatFloat(Number(text)) });
  });
  fc.assert(property, RUNS);
});

it('quotes and unquotes any string', () => {
  const property = fc.property(fc.string({ unit: fc.constantFrom(...'a"\\/\n\0\u001f\u007fé😀u') }), (string) => {
    const bytes = encodeUtf8(string);
    const text = quote(bytes);
    expect([text.toUtf8(), unquote(text), unquotedLength(text)]).toEqual([JSON.stringify(string), bytes, bytes.length]);
  });
  fc.assert(property, RUNS);
});

it('lays text out as JSON.stringify does', () => {
  const property = fc.property(values, (value) => {
    const text = layOut(windowOn(JSON.stringify(value)), { indent: '\t', newline: '\n', space: ' ' });
    expect(text.toUtf8()).toBe(JSON.stringify(value, null, '\t'));
  });
  fc.assert(property, RUNS);
});

it('rounds only the arrays of floats to a narrower type', () => {
  const text = Bytes.of('{"a":[0.1234567891,2049],"b":[[1,2],[0.1,null],["[0.1]"]],"c":0.1}');
  const withFloats = (floats: string) => text.toString().replace('0.1234567891,2049', floats);
  expect(String(roundArrays(text, 'FP32'))).toBe(withFloats('0.12345679,2049.0'));
  expect(String(roundArrays(text, 'FP16'))).toBe(withFloats('0.12347412,2048.0'));
  expect(() => roundArrays(Bytes.of('[65520.0]'), 'FP16')).toThrow('out of range');
});
