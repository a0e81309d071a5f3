import { formatSignificant } from '../../../support/numbers/double';
import type { Schema, TagField } from '../schema/schema';
import { foldCase } from '../text/folding';
import { variantsOf } from '../text/variants';
import { sixDecimals } from './decimals';
import type { Nearest, Query, Term, VectorRange, Word } from './syntax';
import { type Fields, fieldsOf, partsOf } from './tree';

const RELATION_CODES = { CONTAINS: 1, WITHIN: 2, DISJOINT: 3, INTERSECTS: 4 } as const;
const G_PRECISION = 6;

export interface ExplainOptions {
  readonly schema: Schema;
  readonly isVerbatim?: boolean;
  readonly language?: string;
  /** Redis shows a tag as it was spelled until there are documents to look for it in. */
  readonly hasDocuments?: boolean;
}

/** The lines of FT.EXPLAIN. */
export function explain(query: Query, options: ExplainOptions): string[] {
  const plan = new Plan(options);
  plan.add(query, undefined, '');
  return plan.lines;
}

class Plan {
  readonly lines: string[] = [];

  constructor(private readonly options: ExplainOptions) {}

  add(query: Query, outer: Fields, indent: string): void {
    const fields = fieldsOf(query, outer);
    if (query.kind === 'term') {
      this.addTerm(query, fields, indent);
      return;
    }
    const hidesScope = (query.kind === 'range' || query.kind === 'circle') && fields?.length !== 0;
    const start = indent + (hidesScope ? '' : scopeOf(fields));
    const title = titleOf(query);
    if (title === undefined) {
      this.lines.push(start + describeLeaf(query) + attributesOf(query));
      return;
    }
    this.lines.push(start + title);
    if (query.kind === 'tags')
      for (const tag of query.tags) this.addTag(tag, query.field, scopeOf(fields), `${indent}  `);
    for (const part of partsOf(query)) this.add(part, fields, `${indent}  `);
    const end = query.kind === 'nearest' ? `} => {${describeVectors(query)}}` : '}';
    this.lines.push(indent + end + attributesOf(query));
  }

  private addTerm(word: Term & Query, fields: Fields, indent: string): void {
    const { schema, isVerbatim, language } = this.options;
    const text = foldCase(word.text);
    const { isPhonetic } = word;
    const others = isVerbatim || word.isVerbatim ? [] : variantsOf(text, schema, { fields, language, isPhonetic });
    const weight = (word.weight ?? 1) === 1 ? '' : ` => {$weight: ${short(word.weight ?? 1)};}`;
    const line = scopeOf(fields) + (text || '""') + weight;
    if (others.length === 0) {
      this.lines.push(indent + line);
      return;
    }
    this.lines.push(`${indent}${scopeOf(fields)}UNION {`, `${indent}  ${line}`);
    for (const other of others) this.lines.push(`${indent}  ${scopeOf(other.fields)}${other.text}(expanded)`);
    this.lines.push(`${indent}}`);
  }

  private addTag(tag: Word, field: TagField, scope: string, indent: string): void {
    if (tag.kind === 'term' && tag.spelling !== undefined && tag.spelling.length > 1) {
      this.lines.push(`${indent}${scope}INTERSECT {`);
      for (const word of tag.spelling) this.lines.push(`${indent}  ${scope}${word || '""'}`);
      this.lines.push(`${indent}}`);
      return;
    }
    const sought = field.isCaseSensitive ? tag.text : foldCase(tag.text);
    const spelled = (tag.kind === 'term' && tag.spelling?.[0]) || tag.text;
    const text = this.options.hasDocuments ? sought : spelled;
    this.lines.push(indent + scope + (tag.kind === 'term' ? text || '""' : describeLeaf({ ...tag, text })));
  }
}

/** The line that opens a node's block, if it has parts. */
function titleOf(query: Query): string | undefined {
  switch (query.kind) {
    case 'all':
      return query.isPhrase ? 'EXACT {' : 'INTERSECT {';
    case 'any':
      return 'UNION {';
    case 'not':
      return 'NOT{';
    case 'optional':
      return 'OPTIONAL{';
    case 'tags':
      return `TAG:@${query.field.name} {`;
    default:
      return query.kind === 'nearest' && query.among !== undefined ? 'VECTOR {' : undefined;
  }
}

function short(value: number): string {
  return Number.isFinite(value) ? formatSignificant(value, G_PRECISION) : sixDecimals(value);
}

function scopeOf(fields: Fields): string {
  if (fields === undefined) return '';
  const names = [...fields].sort((a, b) => a.textId - b.textId).map(({ name }) => name);
  return `@${names.join('|') || 'NULL'}:`;
}

function attributesOf({ weight = 1, slop = -1, isInOrder = false }: Query): string {
  const said = [
    weight !== 1 && `$weight: ${short(weight)};`,
    slop >= 0 && `$slop: ${slop};`,
    (isInOrder || slop >= 0) && `$inorder: ${isInOrder};`,
  ].filter(Boolean);
  return said.length === 0 ? '' : ` => { ${said.join(' ')} }`;
}

function describeLeaf(query: Query): string {
  switch (query.kind) {
    case 'everything':
      return '<WILDCARD>';
    case 'prefix':
      return `PREFIX{${query.text}*}`;
    case 'suffix':
      return `SUFFIX{*${query.text}}`;
    case 'infix':
      return `INFIX{*${query.text}*}`;
    case 'wildcard':
      return `WILDCARD{${query.text}}`;
    case 'fuzzy':
      return `FUZZY{${query.text}}`;
    case 'missing':
      return `ISMISSING{${query.field.name}}`;
    case 'range': {
      const { min, includesMin, field, includesMax, max } = query;
      return `NUMERIC {${sixDecimals(min)} ${includesMin ? '<=' : '<'} @${field.name} ${includesMax ? '<=' : '<'} ${sixDecimals(max)}}`;
    }
    case 'circle': {
      const { field, longitude, latitude, radius, unit } = query;
      return `GEO ${field.name}:{${sixDecimals(longitude)},${sixDecimals(latitude)} --> ${sixDecimals(radius)} ${unit}}`;
    }
    case 'shape':
      return `GEOSHAPE{${RELATION_CODES[query.relation]} ${query.wellKnownText}}`;
    case 'nearest':
    case 'within':
      return `VECTOR {${describeVectors(query)}}`;
    default:
      return '<empty>';
  }
}

function describeVectors(query: Nearest | VectorRange): string {
  const { blobName, field, tuning, distanceName } = query;
  const wanted =
    query.kind === 'nearest'
      ? `K=${query.count} nearest vectors to`
      : `Vectors that are within ${short(query.radius)} distance radius from`;
  return [
    `${wanted} \`$${blobName}\` in vector index associated with field @${field.name}`,
    ...tuning.map(([name, value]) => `${name} = ${value}`),
    ...(distanceName === undefined ? [] : [`yields distance as \`${distanceName}\``]),
  ].join(', ');
}
