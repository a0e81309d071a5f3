import { ELEMENT_BYTES } from '../../../storage/vectors/elements';
import { Bytes } from '../../../support/bytes';
import type { Value } from '../../../types/collection';
import type { Hash } from '../../../types/hash/hash';
import { HASH } from '../../../types/hash/type';
import type { Field, VectorField } from '../schema/schema';
import { type FieldValue, parseNumber, parsePlace, refuse } from './field-values';
import type { Source, SourceReader } from './source';

export class HashReader implements SourceReader {
  readonly type = HASH;
  private readonly names = new Map<string, Bytes>();

  open(value: Value): Source {
    return new HashSource(value as Hash, this.names);
  }
}

class HashSource implements Source {
  constructor(
    private readonly hash: Hash,
    private readonly names: Map<string, Bytes>,
  ) {}

  valuesOf(field: Field): readonly FieldValue[] | undefined {
    const bytes = this.get(field.path);
    if (bytes === undefined) return undefined;
    if (field.type === 'VECTOR') return [vectorIn(field, bytes)];
    const text = bytes.toString();
    if (field.type === 'NUMERIC') return [parseNumber(field, text)];
    return [field.type === 'GEO' ? parsePlace(field, text) : text];
  }

  first(path: string): string | undefined {
    return this.get(path)?.toString();
  }

  sole(path: string): string | undefined {
    return this.first(path);
  }

  every(path: string): string | undefined {
    return this.first(path);
  }

  entries(): [name: string, value: string][] {
    const entries: [string, string][] = [];
    this.hash.forEach((name, value) => {
      entries.push([name.toString(), value.toString()]);
    });
    return entries;
  }

  private get(path: string): Bytes | undefined {
    let name = this.names.get(path);
    if (name === undefined) {
      name = Bytes.of(path);
      this.names.set(path, name);
    }
    return this.hash.get(name);
  }
}

function vectorIn(field: VectorField, bytes: Bytes): Buffer {
  const expected = field.dimensions * ELEMENT_BYTES[field.element];
  if (bytes.length === expected) return bytes.view();
  return refuse(field, `Could not add vector with blob size ${bytes.length} (expected size ${expected})`);
}
