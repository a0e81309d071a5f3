/* The plain values that the search module's records are made of. */

import { RdbError } from '../../../rdb/format';
import type { FieldReader, FieldWriter } from '../../../rdb/module-data';
import { Bytes } from '../../../support/bytes';

export function readNumber(fields: FieldReader): number {
  return Number(BigInt.asIntN(64, fields.integer()));
}

/** Names are stored as C holds them, with a NUL at the end. */
export function readName(fields: FieldReader): string {
  return fields.string().toString().slice(0, -1);
}

export function writeName(fields: FieldWriter, name: string): void {
  fields.string(Bytes.of(`${name}\0`));
}

export function readOptionalName(fields: FieldReader): string | undefined {
  return readNumber(fields) === 0 ? undefined : readName(fields);
}

export function writeOptionalName(fields: FieldWriter, name: string | undefined): void {
  fields.integer(name === undefined ? 0 : 1);
  if (name !== undefined) writeName(fields, name);
}

/** The count isn't trusted: the list grows only as its items are read. */
export function readList<Item>(fields: FieldReader, readItem: (fields: FieldReader) => Item): Item[] {
  const items: Item[] = [];
  for (let left = fields.integer(); left > 0n; left--) items.push(readItem(fields));
  return items;
}

export function writeList<Item>(
  fields: FieldWriter,
  items: readonly Item[],
  writeItem: (fields: FieldWriter, item: Item) => void,
): void {
  fields.integer(items.length);
  for (const item of items) writeItem(fields, item);
}

export function readChoice<Choice>(fields: FieldReader, what: string, choices: readonly Choice[]): Choice {
  const number = readNumber(fields);
  return choices[number] ?? refuse(`has an unknown ${what} (${number})`);
}

export function refuse(fault: string): never {
  throw new RdbError(`a search index ${fault}`);
}

/** Packs named flags into a number, and unpacks them. */
export class Bits<Name extends string> {
  constructor(private readonly values: Readonly<Record<Name, number>>) {}

  read(fields: FieldReader): (name: Name) => boolean {
    const bits = readNumber(fields);
    return (name) => (bits & this.values[name]) !== 0;
  }

  write(fields: FieldWriter, flags: Readonly<Record<Name, boolean>>): void {
    const names = Object.keys(flags) as Name[];
    fields.integer(names.reduce((bits, name) => (flags[name] ? bits | this.values[name] : bits), 0));
  }
}
