/*
 * Snowball's stemmers, from the WebAssembly build in multilingual-stemmer. That package's own wrapper loads
 * asynchronously and takes decoded text, so its few exports are called directly, and its version is pinned.
 */
import { readFileSync } from 'node:fs';
import { once } from '../../../support/once';
import { decoded } from './folding';

/** In the order in which the build numbers them. */
const LANGUAGES = `arabic armenian basque catalan czech danish dutch english esperanto estonian finnish french german
  greek hindi hungarian indonesian irish italian lithuanian nepali norwegian persian polish portuguese romanian russian
  serbian sesotho spanish swedish tamil turkish yiddish`.split(/\s+/);

/** No language has longer words, and some of the algorithms take quadratic time. */
const MAX_WORD_BYTES = 256;

interface Snowball {
  readonly memory: WebAssembly.Memory;
  stemmer_new(language: number): number;
  /** It frees the word, and the caller frees the stem. */
  stemmer_stem(stemmer: number, word: number, length: number): [stem: number, length: number];
  __wbindgen_malloc(length: number, alignment: number): number;
  __wbindgen_free(address: number, length: number, alignment: number): void;
}

/**
 * The package doesn't export the file, so it is found as a path. The build puts its bytes in a module, and requires
 * that in place of this read.
 */
const snowball = once(() => {
  const code = new WebAssembly.Module(
    readFileSync(
      require.resolve('./multilingual-stemmer/dist/browser/index_bg.wasm', {
        paths: require.resolve.paths('multilingual-stemmer') ?? [],
      }),
    ),
  );
  const unexpected = (): never => {
    throw new Error('The stemmer was called wrongly');
  };
  const imports = Object.fromEntries(WebAssembly.Module.imports(code).map(({ name }) => [name, unexpected]));
  const calls = new WebAssembly.Instance(code, { './index_bg.js': imports }).exports as unknown as Snowball;
  return { calls, stemmers: new Map(LANGUAGES.map((name, number) => [name, calls.stemmer_new(number)])) };
});

/** The stem of a case-folded word, which may be the word itself. It is undefined if the language has no stemmer. */
export function stemOf(word: string, language: string): string | undefined {
  const { calls, stemmers } = snowball();
  const stemmer = stemmers.get(language);
  if (stemmer === undefined) return undefined;
  if (word.length > MAX_WORD_BYTES || decoded(word) === undefined) return word;
  const address = calls.__wbindgen_malloc(word.length, 1);
  Buffer.from(calls.memory.buffer).write(word, address, 'latin1');
  const [start, length] = calls.stemmer_stem(stemmer, address, word.length);
  const stem = Buffer.from(calls.memory.buffer).toString('latin1', start, start + length);
  calls.__wbindgen_free(start, length, 1);
  return stem;
}
