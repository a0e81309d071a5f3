/** Which JSON values each type of field takes. The messages are Redis's, wherever it has one. */
import type { Bytes } from '../../../support/bytes';
import type { JsonReader } from '../../json/document/reader';
import type { Kind } from '../../json/path/tree';
import type { Field, VectorField } from '../schema/schema';
import { type FieldValue, parsePlace, refuse } from './field-values';

const NUMBER_MISFIT = 'Numeric type can represent only NUMERIC field';

/** Why a lone value of each kind doesn't suit a field. */
const MISFITS: Readonly<Record<Exclude<Kind, 'null'>, string>> = {
  boolean: 'Boolean type can be represent only TAG field',
  integer: NUMBER_MISFIT,
  number: NUMBER_MISFIT,
  string: 'String type can represent only TEXT, TAG, GEO or GEOMETRY field',
  array: 'Array type cannot represent GEOMETRY field',
  object: 'Object type can represent only GEOMETRY fields',
};

/** For the nodes that a field's path matched, of which there is at least one. Nulls are passed over. */
export function fieldValuesIn(field: Field, reader: JsonReader, nodes: readonly Bytes[]): FieldValue[] {
  if (nodes.length > 1) return listed(field, reader, nodes);
  const [node] = nodes;
  const kind = reader.kind(node);
  if (kind === 'null') return [];
  if (kind === 'array' && field.type === 'VECTOR') return [vectorIn(field, reader, node)];
  if (kind === 'array' && field.type !== 'GEOSHAPE') return listed(field, reader, reader.elements(node));
  if (kind === 'boolean' && field.type === 'TAG') return [String(reader.boolean(node))];
  return [scalarIn(field, reader, node) ?? refuse(field, `Invalid JSON type: ${MISFITS[kind]}`)];
}

function listed(field: Field, reader: JsonReader, nodes: Iterable<Bytes>): FieldValue[] {
  if (field.type === 'GEOSHAPE') refuse(field, 'GEOSHAPE fields can only contain one value');
  const values: FieldValue[] = [];
  for (const node of nodes) {
    const kind = reader.kind(node);
    if (kind === 'null') continue;
    if (kind === 'array' && field.type === 'VECTOR') values.push(vectorIn(field, reader, node));
    else values.push(scalarIn(field, reader, node) ?? refuse(field, listRuleOf(field)));
  }
  return values;
}

function listRuleOf({ type }: Field): string {
  if (type === 'VECTOR') return 'VECTOR fields can only contain arrays or nulls';
  if (type === 'NUMERIC') return 'NUMERIC fields can only contain numeric or nulls';
  return 'TEXT/TAG fields can only contain strings or nulls';
}

function scalarIn(field: Field, reader: JsonReader, node: Bytes): FieldValue | undefined {
  if (field.type === 'NUMERIC') return numberIn(reader, node);
  if (field.type === 'VECTOR' || reader.kind(node) !== 'string') return undefined;
  return field.type === 'GEO' ? parsePlace(field, reader.string(node)) : reader.string(node);
}

function numberIn(reader: JsonReader, node: Bytes): number | undefined {
  const kind = reader.kind(node);
  return kind === 'integer' || kind === 'number' ? Number(reader.number(node)) : undefined;
}

function vectorIn(field: VectorField, reader: JsonReader, array: Bytes): number[] {
  const length = reader.length(array);
  if (length === 0) refuse(field, 'Empty array for vector field on JSON document');
  if (length !== field.dimensions) refuse(field, `Invalid vector length. Expected ${field.dimensions}, got ${length}`);
  return Array.from(
    reader.elements(array),
    (node, at) => numberIn(reader, node) ?? refuse(field, `Invalid vector element at index ${at}`),
  );
}
