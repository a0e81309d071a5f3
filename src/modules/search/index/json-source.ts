import type { Bytes } from '../../../support/bytes';
import type { Value } from '../../../types/collection';
import type { JsonDocument } from '../../json/document/document';
import type { JsonReader } from '../../json/document/reader';
import { select } from '../../json/path/select';
import type { Path } from '../../json/path/syntax';
import { JSON_DOCUMENT } from '../../json/type';
import { parseSearchPath } from '../schema/json-paths';
import type { Field } from '../schema/schema';
import type { FieldValue } from './field-values';
import { fieldValuesIn } from './json-values';
import type { LoadedValue, Scalar, Source, SourceReader } from './source';

export class JsonDocumentReader implements SourceReader {
  readonly type = JSON_DOCUMENT;
  private readonly paths = new Map<string, Path | undefined>();

  open(value: Value): Source {
    const { reader, root } = value as JsonDocument;
    return new JsonSource(reader, root, this.paths);
  }
}

class JsonSource implements Source {
  constructor(
    private readonly reader: JsonReader,
    private readonly root: Bytes,
    private readonly paths: Map<string, Path | undefined>,
  ) {}

  valuesOf(field: Field): readonly FieldValue[] | undefined {
    const nodes = this.select(field.path);
    return nodes.length === 0 ? undefined : fieldValuesIn(field, this.reader, nodes);
  }

  first(path: string): Scalar | undefined {
    const [node] = this.select(path);
    return node && this.scalar(node);
  }

  sole(path: string): string | number | undefined {
    const nodes = this.select(path);
    const kind = nodes.length === 1 ? this.reader.kind(nodes[0]) : undefined;
    if (kind === undefined || kind === 'array' || kind === 'object') return undefined;
    return kind === 'boolean' ? String(this.reader.boolean(nodes[0])) : (this.scalar(nodes[0]) ?? undefined);
  }

  every(path: string): LoadedValue | undefined {
    const { reader } = this;
    const nodes = this.select(path);
    if (nodes.length === 0) return undefined;
    const [first] = reader.kind(nodes[0]) === 'array' ? reader.elements(nodes[0]) : nodes;
    return first && { first: this.scalar(first), text: `[${nodes.map((node) => reader.text(node)).join(',')}]` };
  }

  entries(isMultiValued: boolean): [name: string, value: string][] {
    const text = this.reader.text(this.root).toString();
    return [['$', isMultiValued ? `[${text}]` : text]];
  }

  private select(text: string): Bytes[] {
    if (!this.paths.has(text)) this.paths.set(text, parseSearchPath(text));
    const path = this.paths.get(text);
    return path === undefined ? [] : select(path, this.reader, this.root).map(({ node }) => node);
  }

  private scalar(node: Bytes): Scalar {
    const { reader } = this;
    switch (reader.kind(node)) {
      case 'null':
        return null;
      case 'boolean':
        return Number(reader.boolean(node));
      case 'integer':
      case 'number':
        return Number(reader.number(node));
      case 'string':
        return reader.string(node);
      default:
        return reader.text(node).toString();
    }
  }
}
