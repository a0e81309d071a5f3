import { type KeylessRecord, Stage } from '../../../persistence/keyless';
import { type Definition, WRITTEN_VERSION, writeDefinition } from '../rdb/definitions';
import { DICTIONARIES_VERSION, writeDictionary } from '../rdb/dictionaries';
import { DICTIONARIES_RECORD, INDEXES_RECORD } from '../rdb/names';
import { writeList } from '../rdb/values';
import { wordsOfSchema } from '../schema/describe';
import type { Dictionaries } from './dictionaries';
import { LOGGED } from './logged-names';

export function recordsFor(definitions: readonly Definition[], dictionaries: Dictionaries): KeylessRecord[] {
  const records: KeylessRecord[] = [];
  if (definitions.length > 0) {
    records.push({
      id: { name: INDEXES_RECORD, version: WRITTEN_VERSION },
      stage: Stage.BEFORE_KEYS,
      write: (output) => writeList(output, definitions, writeDefinition),
    });
  }
  if (dictionaries.all.size > 0) {
    records.push({
      id: { name: DICTIONARIES_RECORD, version: DICTIONARIES_VERSION },
      stage: Stage.AFTER_KEYS,
      write: (output) => writeList(output, [...dictionaries.all], writeDictionary),
    });
  }
  return records;
}

export function commandsFor(definitions: readonly Definition[], dictionaries: Dictionaries): string[][] {
  return [
    ...definitions.flatMap(commandsForIndex),
    ...[...dictionaries.all].map(([name, words]) => ['FT.DICTADD', name, ...words]),
  ];
}

function commandsForIndex({ schema, aliases }: Definition): string[][] {
  const { name, synonyms } = schema;
  return [
    [LOGGED.CREATE, ...wordsOfSchema(schema)],
    ...aliases.map((alias) => [LOGGED.ALIASADD, alias, name]),
    ...[...synonyms].flatMap(([term, groups]) =>
      groups.map((group) => [LOGGED.SYNUPDATE, name, group, 'SKIPINITIALSCAN', term]),
    ),
  ];
}
