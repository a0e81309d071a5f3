/** What V8 spends on things, on a 64-bit machine, for collections to add up their `bytes`. */

/** One array element or object field. */
export const SLOT_BYTES = 8;

export function stringBytes(text: string): number {
  // Strings of one byte or none are shared.
  return text.length <= 1 ? 0 : 16 + ((text.length + 7) & ~7);
}
