/** Just enough of a WebAssembly assembler for the distance loops. Instructions have their names in the specification. */

type Code = readonly number[];

const TYPES = { i32: 0x7f, f32: 0x7d, f64: 0x7c, v128: 0x7b } as const;
export type ValueType = keyof typeof TYPES;

const simd = (opcode: number): Code => [0xfd, ...unsigned(opcode)];

const OPCODES = {
  loop: [0x03, 0x40],
  end: [0x0b],
  br_if: [0x0d],
  'local.get': [0x20],
  'local.set': [0x21],
  'local.tee': [0x22],
  'i32.const': [0x41],
  'i32.lt_u': [0x49],
  'i32.add': [0x6a],
  'f32.add': [0x92],
  'f64.add': [0xa0],
  'v128.load': simd(0),
  'i32x4.extract_lane': simd(27),
  'f32x4.extract_lane': simd(31),
  'f64x2.extract_lane': simd(33),
  'v128.xor': simd(81),
  'i8x16.popcnt': simd(98),
  'i16x8.extadd_pairwise_i8x16_u': simd(125),
  'i32x4.extadd_pairwise_i16x8_u': simd(127),
  'i16x8.extend_low_i8x16_s': simd(135),
  'i16x8.extend_high_i8x16_s': simd(136),
  'i32x4.add': simd(174),
  'i32x4.dot_i16x8_s': simd(186),
  'f32x4.add': simd(228),
  'f32x4.sub': simd(229),
  'f32x4.mul': simd(230),
  'f64x2.add': simd(240),
  'f64x2.sub': simd(241),
  'f64x2.mul': simd(242),
} satisfies Record<string, Code>;

export type Mnemonic = keyof typeof OPCODES;
/** A mnemonic alone, or with its immediate arguments, none of them negative. */
export type Instruction = Mnemonic | readonly [Mnemonic, ...number[]];

export interface Routine {
  readonly name: string;
  readonly parameters: readonly ValueType[];
  /** Numbered after the parameters, and zero at first. */
  readonly locals: readonly ValueType[];
  readonly result: ValueType;
  readonly body: readonly Instruction[];
}

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTIONS = { type: 1, function: 3, memory: 5, export: 7, code: 10 };
const EXPORT_KINDS = { function: 0, memory: 2 };
const FUNCTION_TYPE = 0x60;
const NO_MAXIMUM = 0;
export const PAGE_BYTES = 1 << 16;

/** A module that exports each routine, and a `memory` that can grow from its first size. */
export function assemble(routines: readonly Routine[], memoryBytes: number): Uint8Array<ArrayBuffer> {
  const pages = unsigned(Math.ceil(memoryBytes / PAGE_BYTES));
  const section = (name: keyof typeof SECTIONS, items: readonly Code[]): Code => [
    SECTIONS[name],
    ...sized(list(items)),
  ];
  const exported = routines.map(({ name }, number) => [...text(name), EXPORT_KINDS.function, ...unsigned(number)]);
  const signatureNumbers = routines.map((_, number) => unsigned(number));
  return Uint8Array.from([
    ...HEADER,
    ...section('type', routines.map(signature)),
    ...section('function', signatureNumbers),
    ...section('memory', [[NO_MAXIMUM, ...pages]]),
    ...section('export', [...exported, [...text('memory'), EXPORT_KINDS.memory, 0]]),
    ...section('code', routines.map(definition)),
  ]);
}

function signature({ parameters, result }: Routine): Code {
  return [FUNCTION_TYPE, ...list(parameters.map((type) => [TYPES[type]])), ...list([[TYPES[result]]])];
}

function definition({ locals, body }: Routine): Code {
  return sized([...list(locals.map((type) => [1, TYPES[type]])), ...body.flatMap(encode), ...OPCODES.end]);
}

function encode(instruction: Instruction): Code {
  if (typeof instruction === 'string') return OPCODES[instruction];
  const [mnemonic, ...immediates] = instruction;
  return [...OPCODES[mnemonic], ...immediates.flatMap(mnemonic === 'i32.const' ? signed : unsigned)];
}

function list(items: readonly Code[]): Code {
  return [...unsigned(items.length), ...items.flat()];
}

function sized(code: Code): Code {
  return [...unsigned(code.length), ...code];
}

function text(ascii: string): Code {
  return sized([...Buffer.from(ascii)]);
}

/** LEB128: seven bits to a byte, lowest first. */
function unsigned(value: number): Code {
  return value < 0x80 ? [value] : [0x80 | (value & 0x7f), ...unsigned(value >>> 7)];
}

/** The same, but the last byte's highest bit of the seven would be a minus sign. */
function signed(value: number): Code {
  return value < 0x40 ? [value] : [0x80 | (value & 0x7f), ...signed(value >>> 7)];
}
