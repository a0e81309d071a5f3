import { RdbError } from '../../../rdb/format';
import type { FieldReader, FieldWriter } from '../../../rdb/module-data';
import { readList, readName, writeList, writeName } from './values';

export const DICTIONARIES_VERSION = 1;

type Dictionary = readonly [name: string, words: Iterable<string>];

export function readDictionaries(input: FieldReader, version: number): Dictionary[] {
  if (version > DICTIONARIES_VERSION) {
    throw new RdbError(`a spelling dictionary is in version ${version} of its format, which is not supported`);
  }
  return readList(input, () => [readName(input), readList(input, readWord)]);
}

export function writeDictionary(output: FieldWriter, [name, words]: Dictionary): void {
  writeName(output, name);
  writeList(output, [...words], writeWord);
}

/** Each word has a score, which is always 1. */
function readWord(input: FieldReader): string {
  const word = readName(input);
  input.double();
  return word;
}

function writeWord(output: FieldWriter, word: string): void {
  writeName(output, word);
  output.double(1);
}
