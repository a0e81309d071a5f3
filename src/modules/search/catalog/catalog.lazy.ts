import type { Engine } from '../../../engine/engine';
import { type Addition, Stage } from '../../../persistence/keyless';
import type { FieldReader, ModuleId } from '../../../rdb/module-data';
import { readDefinitions } from '../rdb/definitions';
import { readDictionaries } from '../rdb/dictionaries';
import { INDEXES_RECORD } from '../rdb/names';
import { Catalog } from './catalog';

export function createCatalog(engine: Engine): Catalog {
  return new Catalog(engine);
}

/** A record may come once for each stage, but has contents in only one. */
export function readRecord(
  { name, version }: ModuleId,
  stage: number,
  input: FieldReader,
): Addition<Catalog> | undefined {
  if (name === INDEXES_RECORD) return stage === Stage.BEFORE_KEYS ? readIndexes(input, version) : undefined;
  return stage === Stage.AFTER_KEYS ? readWordLists(input, version) : undefined;
}

function readIndexes(input: FieldReader, version: number): Addition<Catalog> {
  const definitions = readDefinitions(input, version);
  return {
    addTo(catalog) {
      for (const { schema, aliases } of definitions) {
        const index = catalog.create(schema);
        for (const alias of aliases) catalog.aliases.set(alias, index);
      }
    },
  };
}

function readWordLists(input: FieldReader, version: number): Addition<Catalog> {
  const lists = readDictionaries(input, version);
  return {
    addTo(catalog) {
      for (const [name, words] of lists) catalog.dictionaries.add(name, words);
    },
  };
}
