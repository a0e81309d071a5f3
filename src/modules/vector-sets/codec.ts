/*
 * Redis saves a set's graph, and searches what it loads, so the links here are real. A value is:
 *
 *   header       dimension, count, quantisation and M, flags
 *   projection   if flagged: the input's dimension, and the matrix
 *   each node    name, attributes if flagged, vector, and then a count of words:
 *                  its number; its level and the format;
 *                  for each layer, the count of links, their limit, the nodes linked, and the longest link;
 *                  the norm and the range
 */
import { RdbError } from '../../rdb/format';
import { FieldReader, FieldWriter, MODULE_LAYOUT, unsupportedVersion } from '../../rdb/module-data';
import { MAX_DIMENSION, vectorBytes } from '../../storage/vectors/encoding';
import { MAX_LEVEL } from '../../storage/vectors/graph';
import { MAX_M, type VectorId } from '../../storage/vectors/vector-index';
import { Bytes } from '../../support/bytes';
import { Int32List } from '../../support/int32-list';
import type { ValueCodec } from '../../types/value-type';
import { TYPE_NAME } from './name';
import { MAX_WEIGHTS, Projection } from './projection';
import { asBytes, type Contents, MIN_M, type Quantization, type VectorSet } from './vector-set';

const VERSION = 0;
const QUANTIZATIONS: readonly Quantization[] = ['float32', 'int8', 'binary'];
const Flag = { PROJECTION: 1, ATTRIBUTES: 2 } as const;
/** The first format of a node lacks the longest links. */
const NODE_FORMAT = 1;
const NODE_FORMAT_SHIFT = 24;
/** The first files didn't record it. */
const ORIGINAL_M = 16;
const NODES_PER_STEP = 16;

export const vectorSetCodec: ValueCodec<VectorSet> = {
  layouts: [],
  layoutOf: () => MODULE_LAYOUT,
  read(reader, version, set) {
    if (version !== VERSION) throw unsupportedVersion('vector set', version);
    const fields = new FieldReader(reader);
    const [dimension, count, settings, flags] = [next(fields), next(fields), next(fields), next(fields)];
    const quantization = QUANTIZATIONS[settings & 0xff];
    const m = (settings >> 8) & 0xffff || ORIGINAL_M;
    check(dimension >= 1 && dimension <= MAX_DIMENSION, 'a dimension out of range');
    check(quantization !== undefined, 'an unknown quantization');
    check(m >= MIN_M && m <= MAX_M, 'an M out of range');
    check(flags <= (Flag.PROJECTION | Flag.ATTRIBUTES), 'unknown flags');
    const projection = flags & Flag.PROJECTION ? readProjection(fields, dimension) : undefined;
    const contents = set.initialize({ dimension, quantization, m, projection });
    check(count <= contents.capacity, 'too many elements');
    const nodes = new NodeReader(fields, contents, count);
    for (let left = count; left > 0; left--) nodes.read((flags & Flag.ATTRIBUTES) !== 0);
    nodes.link();
    fields.end();
  },
  *write(writer, { contents }) {
    const { index, elements } = contents;
    const { dimension, quantization, m, projection } = contents.shape;
    const hasAttributes = elements.withAttributes > 0;
    const fields = new FieldWriter(writer, { name: TYPE_NAME, version: VERSION });
    fields.integer(dimension);
    fields.integer(index.size);
    fields.integer(QUANTIZATIONS.indexOf(quantization) | (m << 8));
    fields.integer((projection ? Flag.PROJECTION : 0) | (hasAttributes ? Flag.ATTRIBUTES : 0));
    if (projection !== undefined) {
      fields.integer(projection.inputDimension);
      fields.string(asBytes(projection.weights));
    }
    for (let position = 0; position < index.size; position++) {
      const id = index.idAt(position);
      fields.string(elements.nameOf(id));
      if (hasAttributes) fields.string(elements.attributesOf(id) ?? Bytes.empty());
      writeNode(fields, contents, id);
      if (position % NODES_PER_STEP === 0) yield;
    }
    fields.end();
  },
};

function writeNode(fields: FieldWriter, { index, shape }: Contents, id: VectorId): void {
  const { bytes, norm, range } = index.vectorOf(id);
  const layers = index.linksOf(id);
  const words: (number | bigint)[] = [id + 1, (layers.length - 1) | (NODE_FORMAT << NODE_FORMAT_SHIFT)];
  for (const [layer, links] of layers.entries()) {
    words.push(links.length, layer === 0 ? 2 * shape.m : shape.m);
    let longest = 0;
    for (const [at, link] of links.entries()) {
      words.push(link.id + 1);
      if (link.distance > links[longest].distance) longest = at;
    }
    words.push(wordOf(links[longest]?.distance ?? 0, 0) | BigInt(longest));
  }
  words.push(wordOf(range, norm));
  fields.string(asBytes(bytes));
  fields.integer(words.length);
  for (const word of words) fields.integer(word);
}

function readProjection(fields: FieldReader, dimension: number): Projection {
  const inputDimension = next(fields);
  const count = inputDimension * dimension;
  check(count > 0 && count <= MAX_WEIGHTS && inputDimension <= MAX_DIMENSION, 'a projection out of range');
  const saved = fields.string();
  check(saved.length === count * Float32Array.BYTES_PER_ELEMENT, 'a projection of the wrong size');
  const weights = new Float32Array(count);
  saved.copyTo(asBytes(weights).buffer, 0);
  return new Projection(inputDimension, weights);
}

/** A node may name nodes that come after it, so links wait until all have been read. */
class NodeReader {
  /** Each node's number in the file stands for a small one, its ticket, from when it is first mentioned. */
  private readonly tickets = new Map<number, number>();
  private readonly idsByTicket: (VectorId | undefined)[] = [];
  /** For each list of links: its node's id, its layer, its length, and then tickets. */
  private readonly lists = new Int32List();
  private wordsLeft = 0;

  constructor(
    private readonly fields: FieldReader,
    private readonly contents: Contents,
    private readonly count: number,
  ) {}

  read(hasAttributes: boolean): void {
    const { fields, contents } = this;
    const { index, elements } = contents;
    const name = fields.string().clone();
    const attributes = hasAttributes ? fields.string().clone() : undefined;
    const bytes = fields.string().clone().view();
    check(elements.idOf(name) === undefined, 'an element twice');
    check(bytes.length === vectorBytes(index.space), 'a vector of the wrong size');
    const unusedBits = contents.shape.quantization === 'binary' ? bytes.length * 8 - contents.shape.dimension : 0;
    check(unusedBits === 0 || bytes.readBigUInt64LE(bytes.length - 8) >> BigInt(64 - unusedBits) === 0n, 'stray bits');

    this.wordsLeft = next(fields);
    const number = Number(this.word());
    const ticket = this.ticketFor(number);
    check(this.idsByTicket[ticket] === undefined, 'two nodes with one number');
    // The ids of a new index count from 0.
    const id = index.size;
    const level = this.readLayers(id);
    const [range, norm] = floatsIn(this.word());
    check(this.wordsLeft === 0, 'a node of the wrong length');

    this.idsByTicket[ticket] = index.restore({ bytes, norm, range }, level);
    elements.add(id, name);
    if (attributes !== undefined) elements.setAttributes(id, attributes);
    contents.nodesMade = Math.max(contents.nodesMade, number);
  }

  /** There are no more tickets than nodes, so by now each has its id. */
  link(): void {
    const lists = this.lists.view();
    for (let at = 0; at < lists.length; at += 3 + lists[at + 2]) {
      const tickets = lists.subarray(at + 3, at + 3 + lists[at + 2]);
      const ids = tickets.map((ticket) => this.idsByTicket[ticket] as VectorId);
      check(this.contents.index.restoreLinks(lists[at], lists[at + 1], ids), 'an impossible link');
    }
  }

  /** Returns the node's level. */
  private readLayers(id: VectorId): number {
    const { lists } = this;
    const levelAndFormat = Number(this.word());
    const level = levelAndFormat & 0xff;
    const format = levelAndFormat >>> NODE_FORMAT_SHIFT;
    check(level <= MAX_LEVEL, 'a level out of range');
    check(format <= NODE_FORMAT, 'an unknown format of node');
    for (let layer = 0; layer <= level; layer++) {
      const length = Number(this.word());
      const limit = Number(this.word());
      check(length <= limit, 'more links than their limit');
      for (const word of [id, layer, length]) lists.push(word);
      for (let left = length; left > 0; left--) lists.push(this.ticketFor(Number(this.word())));
      // The index measures the links for itself.
      if (format === NODE_FORMAT) this.word();
    }
    return level;
  }

  private ticketFor(number: number): number {
    const { tickets } = this;
    const known = tickets.get(number);
    if (known !== undefined) return known;
    check(Number.isSafeInteger(number), 'a node number out of range');
    check(tickets.size < this.count, 'a link to a missing node');
    tickets.set(number, tickets.size);
    return this.idsByTicket.push(undefined) - 1;
  }

  private word(): bigint {
    check(this.wordsLeft-- > 0, 'a node of the wrong length');
    return this.fields.integer();
  }
}

function next(fields: FieldReader): number {
  return Number(fields.integer());
}

function check(isSound: boolean, fault: string): void {
  if (!isSound) throw new RdbError(`a vector set has ${fault}`);
}

const scratch = new DataView(new ArrayBuffer(8));

/** Two 32-bit floats as one word. */
function wordOf(high: number, low: number): bigint {
  scratch.setFloat32(0, high);
  scratch.setFloat32(4, low);
  return scratch.getBigUint64(0);
}

function floatsIn(word: bigint): [high: number, low: number] {
  scratch.setBigUint64(0, word);
  return [scratch.getFloat32(0), scratch.getFloat32(4)];
}
