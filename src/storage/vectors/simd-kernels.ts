/*
 * The distance loops in WebAssembly SIMD, assembled on first use.
 *
 * WebAssembly reads only its own memory, and each such memory reserves gigabytes of address space and never shrinks.
 * So vectors stay in ordinary pages, and are copied into the one small memory that a process has. Only a large index
 * that is never cloned gets a memory of its own (`direct-rows.ts`).
 */

import { once } from '../../support/once';
import { assemble, type Instruction, type Routine } from './assembler';
import { type KernelName, type Kernels, LEFT, plainKernels, SCRATCH_BYTES, STEP } from './kernels';

type Shape = 'i32x4' | 'f32x4' | 'f64x2';

const SCALARS = { i32x4: 'i32', f32x4: 'f32', f64x2: 'f64' } as const;
const LANES = { i32x4: 4, f32x4: 4, f64x2: 2 };
const REGISTER_BYTES = 16;
/** As a power of two. */
const ALIGNMENT = 4;

/** A routine's parameters and locals. Each register of a step has its own sum, so no addition waits for the last. */
const [BYTES, RIGHT, AT, A, B] = [0, 1, 2, 3, 4];
const SUMS = Array.from({ length: STEP / REGISTER_BYTES }, (_, number) => B + 1 + number);

const get = (local: number): Instruction => ['local.get', local];
const set = (local: number): Instruction => ['local.set', local];

/** A routine that sums a term over two vectors. The term finds 16 bytes of each in A and B. */
function summing(name: KernelName, shape: Shape, term: readonly Instruction[]): Routine {
  const load = (address: number, offset: number, local: number): Instruction[] => [
    get(address),
    ['v128.load', ALIGNMENT, offset],
    set(local),
  ];
  const step = SUMS.flatMap((sum, number): Instruction[] => [
    ...load(AT, LEFT + number * REGISTER_BYTES, A),
    ...load(RIGHT, number * REGISTER_BYTES, B),
    ...term,
    get(sum),
    `${shape}.add`,
    set(sum),
  ]);
  const stepOn = (address: number): Instruction[] => [get(address), ['i32.const', STEP], 'i32.add', set(address)];
  const advance: Instruction[] = [...stepOn(RIGHT), ...stepOn(AT), get(AT), get(BYTES), 'i32.lt_u'];
  const lanes = Array.from({ length: LANES[shape] }, (_, lane): Instruction[] => [
    get(A),
    [`${shape}.extract_lane`, lane],
  ]);
  return {
    name,
    parameters: ['i32', 'i32'],
    locals: ['i32', 'v128', 'v128', ...SUMS.map(() => 'v128' as const)],
    result: SCALARS[shape],
    body: [
      'loop',
      ...step,
      ...advance,
      ['br_if', 0],
      'end',
      ...total(
        SUMS.map((sum) => [get(sum)]),
        `${shape}.add`,
      ),
      set(A),
      ...total(lanes, `${SCALARS[shape]}.add`),
    ],
  };
}

function total([first, ...rest]: readonly Instruction[][], add: Instruction): Instruction[] {
  return [...first, ...rest.flatMap((operand) => [...operand, add])];
}

function routines(): Routine[] {
  const product = (shape: 'f32x4' | 'f64x2'): Instruction[] => [get(A), get(B), `${shape}.mul`];
  const squaredDifference = (shape: 'f32x4' | 'f64x2'): Instruction[] => [
    get(A),
    get(B),
    `${shape}.sub`,
    ['local.tee', A],
    get(A),
    `${shape}.mul`,
  ];
  const widenedProduct = (half: 'low' | 'high'): Instruction[] => {
    const widen = `i16x8.extend_${half}_i8x16_s` as const;
    return [get(A), widen, get(B), widen, 'i32x4.dot_i16x8_s'];
  };
  const countBits: Instruction[] = ['i8x16.popcnt', 'i16x8.extadd_pairwise_i8x16_u', 'i32x4.extadd_pairwise_i16x8_u'];
  return [
    summing('dot32', 'f32x4', product('f32x4')),
    summing('dot64', 'f64x2', product('f64x2')),
    summing('dot8', 'i32x4', [...widenedProduct('low'), ...widenedProduct('high'), 'i32x4.add']),
    summing('squares32', 'f32x4', squaredDifference('f32x4')),
    summing('squares64', 'f64x2', squaredDifference('f64x2')),
    summing('hamming', 'i32x4', [get(A), get(B), 'v128.xor', ...countBits]),
  ];
}

export interface Machine {
  readonly memory: WebAssembly.Memory;
  readonly loops: Kernels['loops'];
}

const compiled = once(() => new WebAssembly.Module(assemble(routines(), SCRATCH_BYTES)));

/** Undefined where there is no WebAssembly (`--jitless`), no SIMD, or no address space for a memory. */
export function newMachine(): Machine | undefined {
  try {
    const { exports } = new WebAssembly.Instance(compiled(), {});
    const { memory, ...loops } = exports as Kernels['loops'] & { memory: WebAssembly.Memory };
    return { memory, loops };
  } catch {
    return undefined;
  }
}

export const fastestKernels = once((): Kernels => {
  const machine = newMachine();
  return machine === undefined
    ? plainKernels()
    : { scratch: new Uint8Array(machine.memory.buffer), loops: machine.loops };
});
