/* The values of a query's options, read with the errors that Redis gives for them. */

import type { Args } from '../../../protocol/args';
import { excerpt, fail } from '../../../support/errors';
import { parseDouble } from '../../../support/numbers/double';
import { parseInt64 } from '../../../support/numbers/int64';

export const ABSENT = 'Expected an argument, but none provided';
export const MISSPELT = 'Could not convert argument to expected type';
export const OUT_OF_BOUNDS = 'Value is outside acceptable bounds';
/** Options are counted from the query, which follows the command's name and the index's. */
const QUERY_POSITION = 2;

export function failOption(option: string, reason: string): never {
  fail(`Bad arguments for ${option}: ${reason}`);
}

/** Refuses the next word. */
export function failUnknownOption(args: Args): never {
  const position = args.position - QUERY_POSITION;
  fail(`Unknown argument \`${excerpt(args.next())}\` at position ${position} for <main>`);
}

export function readText(args: Args, option: string): string {
  return args.done ? failOption(option, ABSENT) : args.text();
}

export function readNumber(args: Args, option: string): number {
  return parseDouble(readText(args, option)) ?? failOption(option, MISSPELT);
}

export function readInteger(args: Args, option: string): number {
  if (args.done) failOption(option, ABSENT);
  return Number(parseInt64(args.next()) ?? failOption(option, MISSPELT));
}

/** A count, and then that many words. */
export function readList(args: Args, option: string): string[] {
  const count = readInteger(args, option);
  if (count < 0) failOption(option, OUT_OF_BOUNDS);
  if (count > args.remaining) failOption(option, ABSENT);
  return args.rest(count).map(String);
}
