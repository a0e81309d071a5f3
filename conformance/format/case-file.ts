/** Reads and writes case files. The format is described in docs/conformance.md. */
import { PROTOCOLS, type Protocol } from '../wire/connection';
import { applyDirective, type Leeway } from './leeway';
import { splitLine } from './quoting';

export interface Case {
  name: string;
  /** Written from the documentation, because no Redis at hand has the command. */
  fromDocs: boolean;
  protocols: readonly Protocol[];
  steps: Step[];
}

export interface Step {
  /** Where the step is in its file, counting from 1, and what that line says. */
  line: number;
  source: string;
  connection: string;
  /** Empty for a step that only reads. */
  args: string[];
  /** Send the arguments as they are, not as a RESP array. */
  raw: boolean;
  /** `later` and `blocks` leave the reply to a later step; `blocks` waits until the server has taken the command. */
  timing: 'now' | 'later' | 'blocks';
  leeway: Leeway;
  expected: Partial<Record<Protocol, string>>;
}

const CASE_PREFIX = '=== ';
const RESP3_PREFIX = 'resp3: ';
const STEP = /^([a-z]\w*)?([<>])(?: |$)(.*)$/;

export function parseCases(text: string, fileName: string): Case[] {
  const cases: Case[] = [];
  for (const [index, source] of text.split(/\r?\n/).entries()) {
    try {
      const steps = cases.at(-1)?.steps;
      if (source.startsWith(CASE_PREFIX)) cases.push(parseHeading(source));
      else if (isReply(source)) addReply(steps?.at(-1), source);
      else if (STEP.test(source)) {
        if (!steps) throw new Error('a command before the first case');
        steps.push(parseStep(source, index + 1));
      }
    } catch (error) {
      throw new Error(`${fileName}:${index + 1}: ${(error as Error).message}`);
    }
  }
  return cases;
}

/** The file's text with each step's replies replaced by its `expected`. Comments and spacing stay. */
export function rewriteReplies(text: string, cases: Case[]): string {
  const steps = new Map(cases.flatMap((each) => each.steps).map((step) => [step.line, step]));
  return text
    .split(/\r?\n/)
    .flatMap((source, index) => (isReply(source) ? [] : [source, ...replyLines(steps.get(index + 1)?.expected ?? {})]))
    .join('\n');
}

function replyLines({ 2: resp2, 3: resp3 }: Step['expected']): string[] {
  if (resp2 === undefined) return resp3 === undefined ? [] : [resp3];
  return resp3 === undefined || resp3 === resp2 ? [resp2] : [resp2, RESP3_PREFIX + resp3];
}

function isReply(source: string): boolean {
  return source.trim() !== '' && !source.startsWith('#') && !source.startsWith(CASE_PREFIX) && !STEP.test(source);
}

function parseHeading(source: string): Case {
  const [name, ...marks] = source.slice(CASE_PREFIX.length).trim().split(/ +@/);
  const unknown = marks.find((mark) => !['docs', 'resp2', 'resp3'].includes(mark));
  if (unknown) throw new Error(`unknown directive @${unknown}`);
  const only = PROTOCOLS.filter((protocol) => marks.includes(`resp${protocol}`));
  return { name, fromDocs: marks.includes('docs'), protocols: only.length > 0 ? only : PROTOCOLS, steps: [] };
}

function parseStep(source: string, line: number): Step {
  const [, connection = '', direction, rest] = STEP.exec(source) ?? [];
  const { args, directives } = splitLine(rest);
  if ((direction === '>') !== args.length > 0) throw new Error('">" takes a command, and "<" takes none');
  const step: Step = { line, source, connection, args, raw: false, timing: 'now', leeway: {}, expected: {} };
  for (const directive of directives) {
    if (directive === 'raw') step.raw = true;
    else if (directive === 'later' || directive === 'blocks') step.timing = directive;
    else if (!applyDirective(step.leeway, directive)) throw new Error(`unknown directive @${directive}`);
  }
  return step;
}

function addReply(step: Step | undefined, source: string): void {
  if (step?.timing !== 'now') throw new Error('a reply that nothing reads');
  if (source.startsWith(RESP3_PREFIX)) step.expected[3] = source.slice(RESP3_PREFIX.length);
  else if (step.expected[2] === undefined) step.expected = { 2: source, 3: source };
  else throw new Error('a second reply to one command');
}
