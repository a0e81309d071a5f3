/** The vocabulary that generators are written in. */
import { Random } from '../../src/support/random';
import type { Leeway } from '../format/leeway';

/** The chance behind one script. */
export class Dice extends Random {
  private serial = 0;

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  /** 1, 2, 3...: for arguments that must never repeat within a script. */
  next(): number {
    return ++this.serial;
  }
}

/** Some arguments: a literal, several parts in a row, or a part chosen by chance. */
export type Part = string | Part[] | ((dice: Dice) => Part);

export interface Command {
  args: string[];
  leeway: Leeway;
}

export interface Template {
  /** Sent one after the other. */
  commands: Part[];
  leeway: Leeway;
  weight: number;
  intact: boolean;
}

interface Options extends Leeway {
  /** How often it is chosen, relative to the default of 1. */
  weight?: number;
  /** Never damage the arguments: for commands that could then block, or depend on time. */
  intact?: boolean;
}

export function command(parts: Part[], options: Options = {}): Template {
  return sequence([parts], options);
}

/** Commands that stay together, such as a blocking command between MULTI and EXEC. */
export function sequence(commands: Part[][], { weight = 1, intact = false, ...leeway }: Options = {}): Template {
  return { commands, leeway, weight, intact };
}

export function expand(part: Part, dice: Dice, args: string[] = []): string[] {
  if (typeof part === 'string') args.push(part);
  else if (typeof part === 'function') expand(part(dice), dice, args);
  else for (const each of part) expand(each, dice, args);
  return args;
}

export function oneOf(...choices: Part[]): Part {
  return (dice) => dice.pick(choices);
}

export function optional(...parts: Part[]): Part {
  return oneOf(parts, []);
}

export function repeat(min: number, max: number, ...parts: Part[]): Part {
  return (dice) => Array.from({ length: min + dice.below(max - min + 1) }, () => parts);
}

/** `usual` nine times in ten. */
export function mostly(usual: Part, rare: Part): Part {
  return (dice) => (dice.below(10) > 0 ? usual : rare);
}

export function between(min: number, max: number): Part {
  return (dice) => String(min + dice.below(max - min + 1));
}
