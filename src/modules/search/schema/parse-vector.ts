import type { Args } from '../../../protocol/args';
import { MAX_DIMENSION } from '../../../storage/vectors/encoding';
import { MAX_M } from '../../../storage/vectors/links';
import { upperAscii } from '../../../support/bytes';
import { excerpt, fail } from '../../../support/errors';
import { failOption, OUT_OF_BOUNDS, readInteger, readNumber, readText } from '../execution/arguments';
import type { Draft, GraphSettings, VectorField } from './schema';

/** Both in the order that numbers them in a dump. */
export const ELEMENTS = ['FLOAT32', 'FLOAT64', 'BFLOAT16', 'FLOAT16', 'INT8', 'UINT8'] as const;
export const METRICS = ['L2', 'IP', 'COSINE'] as const;
export const DEFAULT_GRAPH: GraphSettings = { m: 16, efConstruction: 200, efRuntime: 10, epsilon: 0.01 };

const ALGORITHMS = ['FLAT', 'HNSW', 'SVS-VAMANA'] as const;
const ODD_COUNT_ADVICE = {
  FLAT: 'as algorithm parameters (should be submitted as named arguments)',
  HNSW: '(as algorithm parameters should be submitted as named arguments)',
};

export type VectorSettings = Pick<VectorField, 'element' | 'dimensions' | 'metric' | 'graph'>;
type Algorithm = keyof typeof ODD_COUNT_ADVICE;
type Parameters = Draft<Partial<Omit<VectorSettings, 'graph'>>> & { readonly graph: Draft<GraphSettings> | undefined };

/** Reads what follows VECTOR. */
export function parseVectorSettings(args: Args): VectorSettings {
  const algorithm = readChoice(args, 'vector similarity algorithm', ALGORITHMS);
  if (algorithm === 'SVS-VAMANA') fail('SVS-VAMANA indexes are not supported: use HNSW or FLAT');
  const count = readWhole(args, 'vector similarity number of parameters', 0);
  if (count % 2 === 1) {
    const advice = ODD_COUNT_ADVICE[algorithm];
    fail(`Bad number of arguments for vector similarity index: got ${count} but expected even number ${advice}`);
  }
  const given: Parameters = { graph: algorithm === 'HNSW' ? { ...DEFAULT_GRAPH } : undefined };
  for (let read = 0; read < count; read += 2) {
    if (args.done) fail(`Expected ${count} parameters but got ${read}`);
    readParameter(args, algorithm, given);
  }
  const missing = (name: string): never =>
    fail(`Missing mandatory parameter: cannot create ${algorithm} index without specifying ${name} argument`);
  const { element = missing('TYPE'), dimensions = missing('DIM'), metric = missing('DISTANCE_METRIC'), graph } = given;
  const settings = { element, dimensions, metric, graph };
  checkVectorLimits(settings);
  return settings;
}

export function checkVectorLimits({ dimensions, graph }: VectorSettings): void {
  if (dimensions < 1 || dimensions > MAX_DIMENSION) fail(`DIM must be between 1 and ${MAX_DIMENSION}`);
  if (graph !== undefined && (graph.m < 2 || graph.m > MAX_M)) fail(`M must be between 2 and ${MAX_M}`);
}

function readParameter(args: Args, algorithm: Algorithm, given: Parameters): void {
  const { graph } = given;
  const name = args.keyword();
  const label = `vector similarity ${algorithm} index \`${name}\``;
  if (name === 'TYPE') given.element = readChoice(args, label, ELEMENTS);
  else if (name === 'DIM') given.dimensions = readWhole(args, label, 1);
  else if (name === 'DISTANCE_METRIC') given.metric = readChoice(args, label, METRICS);
  else if (graph && name === 'M') graph.m = readWhole(args, label, 1);
  else if (graph && name === 'EF_CONSTRUCTION') graph.efConstruction = readWhole(args, label, 1);
  else if (graph && name === 'EF_RUNTIME') graph.efRuntime = readWhole(args, label, 1);
  else if (graph && name === 'EPSILON') graph.epsilon = readEpsilon(args, label);
  // These two only tell Redis how much memory to reserve.
  else if (name === 'INITIAL_CAP') readWhole(args, label, 0);
  else if (!graph && name === 'BLOCK_SIZE') readWhole(args, label, 1);
  else fail(`Bad arguments for algorithm ${algorithm}: ${excerpt(args.previous)}`);
}

function readChoice<Choice extends string>(args: Args, label: string, choices: readonly Choice[]): Choice {
  const word = upperAscii(readText(args, label));
  return choices.find((choice) => choice === word) ?? failOption(label, 'Unknown argument');
}

function readWhole(args: Args, label: string, least: number): number {
  const value = readInteger(args, label);
  return value < least || !Number.isSafeInteger(value) ? failOption(label, OUT_OF_BOUNDS) : value;
}

function readEpsilon(args: Args, label: string): number {
  const epsilon = readNumber(args, label);
  return epsilon < 0 ? failOption(label, OUT_OF_BOUNDS) : epsilon || DEFAULT_GRAPH.epsilon;
}
