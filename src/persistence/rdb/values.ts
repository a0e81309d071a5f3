import { FIRST_VALKEY_VERSION, RdbError } from '../../rdb/format';
import { MODULE_LAYOUT, PRERELEASE_MODULE_LAYOUT, readModuleId } from '../../rdb/module-data';
import type { RdbReader } from '../../rdb/reader';
import type { RdbWriter } from '../../rdb/writer';
import { type CollectionType, typeOf, type Value } from '../../types/collection';
import type { Environment } from '../../types/environment';
import { STRING_LAYOUT } from '../../types/value-type';

/** From this type on, Valkey and Redis give the same numbers different meanings. */
const FIRST_DIVERGENT_TYPE = 22;

/** A string comes back as the reader's own window, and a collection as a draft. */
export function readValue(reader: RdbReader, layout: number, version: number, environment: Environment): Value {
  if (layout === STRING_LAYOUT) return reader.string();
  if (layout >= FIRST_DIVERGENT_TYPE && version >= FIRST_VALKEY_VERSION) {
    throw new RdbError(`Valkey's type ${layout} is not supported`);
  }
  if (layout === MODULE_LAYOUT || layout === PRERELEASE_MODULE_LAYOUT) {
    const id = readModuleId(reader);
    const type = layout === MODULE_LAYOUT ? environment.types.forModuleData(id.name) : undefined;
    if (type === undefined) throw new RdbError(`module data (${id.name}) is not supported`);
    return readCollection(reader, type, id.version, environment);
  }
  const type = environment.types.forLayout(layout);
  if (type === undefined) throw new RdbError(`type ${layout} is unknown`);
  return readCollection(reader, type, layout, environment);
}

function readCollection(reader: RdbReader, type: CollectionType, layout: number, environment: Environment): Value {
  const collection = environment.create(type);
  type.rdb.read(reader, layout, collection);
  return collection;
}

/** Writes all of a value at once. Its layout's byte goes before it, and in a file before its key. */
export function writeValue(writer: RdbWriter, value: Value): void {
  for (const _step of typeOf(value).rdb.write(writer, value));
}
