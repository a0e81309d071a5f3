import { isUtf8 } from 'node:buffer';
import type { Context } from '../../../commands/framework/family';
import type { Args } from '../../../protocol/args';
import type { Bytes } from '../../../support/bytes';
import { CommandError, fail, WRONG_TYPE, wrongArity } from '../../../support/errors';
import type { JsonDocument, Location } from '../document/document';
import { parsePath } from '../path/parse';
import { select } from '../path/select';
import type { Path } from '../path/syntax';
import type { Kind, Match } from '../path/tree';
import { NOT_UTF8 } from '../text/parser';
import { JSON_DOCUMENT } from '../type';
import { innerFirst } from './locations';

export const NO_KEY = "ERR could not perform this operation on a key that doesn't exist";
export const NO_PATH = 'ERR Path does not exist';
export const NOT_AN_INTEGER = "Couldn't parse as integer";
/** The path that commands take when they are given none. */
export const LEGACY_ROOT = '.';

export function noPathOr(problem: string): string {
  return `${NO_PATH} or ${problem}`;
}

export function expected(kind: Kind): string {
  return `WRONGTYPE wrong type of path value - expected ${kind}`;
}

export function tooFewOrMany(args: Args): never {
  return fail(wrongArity(args.words[0].toString().toLowerCase()));
}

export function readDocument({ db }: Context, key: Bytes): JsonDocument | undefined {
  try {
    return db.read(key, JSON_DOCUMENT);
  } catch (error) {
    throw inModuleWords(error);
  }
}

export function editDocument({ db }: Context, key: Bytes): JsonDocument | undefined {
  try {
    return db.edit(key, JSON_DOCUMENT);
  } catch (error) {
    throw inModuleWords(error);
  }
}

function inModuleWords(error: unknown): unknown {
  const isWrongType = error instanceof CommandError && error.message === WRONG_TYPE;
  return isWrongType ? new CommandError('Existing key has wrong Redis type') : error;
}

export function isText(word: Bytes): boolean {
  const { buffer, start, end } = word;
  for (let at = start; at < end; at++) if (buffer[at] > 0x7f) return isUtf8(word.view());
  return true;
}

/** The next word, which must be UTF-8. Commands parse a path only once they have found their key. */
export function nextText(args: Args): string {
  const word = args.next();
  return isText(word) ? word.toString() : fail(NOT_UTF8);
}

export function optionalPath(args: Args): string {
  return args.done ? LEGACY_ROOT : nextText(args);
}

export function isLegacy(path: string): boolean {
  return !/^\$($|[.[])/.test(path);
}

export function matchesOf(document: JsonDocument, path: Pick<Path, 'steps'>): Match<Bytes>[] {
  return select(path, document.reader, document.root);
}

export function locationsOf(document: JsonDocument, path: Path): Location[] {
  return matchesOf(document, path).map((match) => document.locationOf(match));
}

/** The values that a command is to change. */
export class Targets {
  readonly document: JsonDocument;
  readonly path: Path;
  /** For each match, its location, or undefined if its value is of another kind. */
  private readonly locations: (Location | undefined)[];
  /** The nodes of the matches that have a location. They are good until the first change. */
  readonly nodes: Bytes[] = [];
  /** How deep each of those lies. */
  readonly depths: number[] = [];

  constructor(context: Context, key: Bytes, path: string, kinds: readonly Kind[]) {
    this.document = editDocument(context, key) ?? fail(NO_KEY);
    this.path = parsePath(path);
    const { reader } = this.document;
    this.locations = matchesOf(this.document, this.path).map((match) => {
      if (!kinds.includes(reader.kind(match.node))) return undefined;
      const location = this.document.locationOf(match);
      this.nodes.push(match.node);
      this.depths.push(location.length);
      return location;
    });
  }

  /** A legacy path must match something that suits the command. */
  require(problem: string): this {
    if (this.path.isLegacy && this.nodes.length === 0) fail(noPathOr(problem));
    return this;
  }

  /** Visits them in the order of the matches, and gives a result for each match. */
  map<Result>(visit: (location: Location, node: Bytes) => Result): (Result | undefined)[] {
    let found = 0;
    return this.locations.map((location) => location && visit(location, this.nodes[found++]));
  }

  /**
   * Like `map`, with each value as it is by then, and only the last result for a legacy path. A change that moves an
   * array's elements must reach what is inside them first, and says so with `shifts`.
   */
  change<Result>(change: (location: Location, node: Bytes) => Result, { shifts = false } = {}): (Result | undefined)[] {
    const { locations, document, path } = this;
    const results = new Array<Result | undefined>(path.isLegacy ? 1 : locations.length).fill(undefined);
    const order = locations.map((_, index) => index);
    if (shifts) order.sort((a, b) => innerFirst(locations[a] ?? [], locations[b] ?? []));
    for (const index of order) {
      const location = locations[index];
      if (location !== undefined)
        results[path.isLegacy ? 0 : index] = change(location, document.find(location) as Bytes);
    }
    return results;
  }
}

/** A legacy path has one result, which is given alone. */
export function replyWithIntegers({ reply }: Context, path: Path, results: readonly (number | undefined)[]): void {
  if (!path.isLegacy) reply.array(results.length);
  for (const result of results) reply.value(result ?? null);
}
