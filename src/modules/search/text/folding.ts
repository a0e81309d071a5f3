import { isUtf8 } from 'node:buffer';

export const BEYOND_ASCII = /[\x80-\uffff]/;

/** The characters that bytes spell, or undefined if they aren't UTF-8. */
export function decoded(text: string): string | undefined {
  if (!BEYOND_ASCII.test(text)) return text;
  const bytes = Buffer.from(text, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

/** Lower case, a character at a time. Of bytes that aren't UTF-8, only the ASCII letters change. */
export function foldCase(text: string): string {
  if (!BEYOND_ASCII.test(text)) return text.toLowerCase();
  const characters = decoded(text);
  if (characters === undefined) return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  // JavaScript would give a sigma that ends a word its final form.
  return Buffer.from(characters.replaceAll('Σ', 'σ').toLowerCase()).toString('latin1');
}
