/* A catalogue to search. However large it is, each brand and each model names PRODUCTS_PER_NAME of its products. */

import type { Command } from '../harness/connection';

export const PRODUCTS_PER_NAME = 100;
export const COLOURS = ['red', 'green', 'blue', 'black', 'white'];
const VOCABULARY = 20_000;
const WORDS_PER_TEXT = 20;
const SYLLABLES = [...'bdfgklmnprstv'].flatMap((consonant) => [...'aiou'].map((vowel) => consonant + vowel));

/** A fraction that looks random, and is the same each time. */
export function scatter(seed: number): number {
  const mixed = Math.imul(seed ^ (seed >>> 15), 0x2c1b3c6d);
  return (Math.imul(mixed ^ (mixed >>> 12), 0x297a2d39) >>> 0) / 2 ** 32;
}

/** The lower its rank, the more often a word is used. */
export function word(rank: number): string {
  const { length } = SYLLABLES;
  return [rank, rank / length, rank / length ** 2].map((digits) => SYLLABLES[Math.floor(digits) % length]).join('');
}

export function product(index: number, size: number): Record<string, string | number> {
  const name = (seed: number): number => Math.floor((scatter(seed) * size) / PRODUCTS_PER_NAME);
  // Zipf's law, as in prose.
  const ranks = Array.from({ length: WORDS_PER_TEXT }, (_, at) => VOCABULARY ** scatter(index * WORDS_PER_TEXT + at));
  return {
    brand: `brand${name(-3 * index - 1)}`,
    colour: COLOURS[index % COLOURS.length],
    price: Math.floor(scatter(-3 * index - 2) * size),
    text: `model${name(-3 * index - 3)} ${ranks.map(word).join(' ')}`,
  };
}

export function createIndex(source: 'HASH' | 'JSON'): Command {
  const fields = Object.entries({ brand: 'TAG', colour: 'TAG', price: 'NUMERIC', text: 'TEXT' });
  const schema = fields.flatMap(([name, type]) => (source === 'JSON' ? [`$.${name}`, 'AS', name, type] : [name, type]));
  return ['FT.CREATE', 'products', 'ON', source, 'SCHEMA', ...schema];
}
