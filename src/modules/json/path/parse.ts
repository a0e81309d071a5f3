/**
 * Redis's dialect of JSONPath, which is older than RFC 9535 and differs from it.
 *
 *   path       = "$" steps
 *   steps      = [ member ] { ".." ( member | bracket ) | "." ( member | bracket ) | bracket }
 *   member     = name | "*"
 *   bracket    = "[" ( "*" | string { "," string } | index { "," index } | slice | "?" or ) "]"
 *   slice      = [ index ] ":" [ index ] [ ":" [ stride ] ]
 *   or         = and { "||" and }
 *   and        = condition { "&&" condition }
 *   condition  = "(" or ")" | operand [ operator operand ]
 *   operand    = number | string | "true" | "false" | "null" | ( "@" | "$" ) steps
 *
 * A rule that doesn't match gives `undefined`, and tells the scanner what it missed, since Redis's error names all that
 * could have come at the furthest place reached. No text is parsed twice.
 */
import { fail } from '../../../support/errors';
import { MAX_NESTING, MAX_PATH_BYTES } from './limits';
import { Scanner } from './scanner';
import { type Condition, integerScalar, type Operand, type Operator, type Path, type Step } from './syntax';

const NAME = /[\w#$%+\-/:^`~]+/y;
const INDEX = /-?(?:0|[1-9]\d*)/y;
const STRIDE = /[1-9]\d*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?/y;
const OPERATORS: readonly Operator[] = ['>=', '>', '<=', '<', '==', '!=', '=~'];
const KEYWORDS = [true, false, null];
const LONGEST_INTEGER = '-9223372036854775808'.length;

/** Parses a path, given as latin1, or fails with Redis's error. */
export function parsePath(text: string): Path {
  const parsed = attempt(text);
  return parsed instanceof Scanner ? parsed.fail() : parsed;
}

/** Gives nothing for a syntax error, but still fails past a limit. */
export function parsePathIfValid(text: string): Path | undefined {
  const parsed = attempt(text);
  return parsed instanceof Scanner ? undefined : parsed;
}

/** For a syntax error, gives the scanner, which can describe it. */
function attempt(text: string): Path | Scanner {
  if (text === '$' || text === '.') return { text, isLegacy: text === '.', fixedText: '$', steps: [] };
  if (text.length > MAX_PATH_BYTES) fail(`ERR JSONPath is longer than ${MAX_PATH_BYTES} bytes`);
  const isLegacy = !text.startsWith('$.') && !text.startsWith('$[');
  const fixedText = isLegacy ? `${text.startsWith('.') ? '$' : '$.'}${text}` : text;
  const scanner = new Scanner(fixedText);
  const steps = new PathParser(scanner).path();
  return steps ? { text, isLegacy, fixedText, steps } : scanner;
}

class PathParser {
  private nesting = 0;

  constructor(private readonly scanner: Scanner) {}

  path(): Step[] | undefined {
    const { scanner } = this;
    scanner.take('$');
    const steps = this.steps();
    return scanner.atEnd() ? steps : scanner.missing(['end']);
  }

  private steps(): Step[] {
    const { scanner } = this;
    const steps: Step[] = [];
    while (true) {
      const start = scanner.position();
      const descends = scanner.take('..');
      const dotted = descends || scanner.take('.');
      const afterDots = scanner.position();
      const step = (dotted || steps.length === 0 ? this.member() : undefined) ?? this.bracket();
      if (!step) {
        if (dotted) scanner.missing(['name'], afterDots);
        scanner.missing([steps.length === 0 ? 'firstStep' : 'nextStep'], start);
        scanner.rewind(start);
        return steps;
      }
      if (descends) steps.push({ type: 'descendants' });
      steps.push(step);
    }
  }

  private member(): Step | undefined {
    const name = this.scanner.match(NAME);
    if (name !== undefined) return { type: 'names', names: [name] };
    return this.scanner.take('*') ? { type: 'children' } : undefined;
  }

  private bracket(): Step | undefined {
    const { scanner } = this;
    if (!scanner.take('[')) return undefined;
    const step = scanner.take('?') ? this.filter() : this.selector();
    return step && scanner.take(']') ? step : undefined;
  }

  private selector(): Step | undefined {
    const { scanner } = this;
    const start = scanner.position();
    const name = scanner.quoted();
    if (name !== undefined) {
      scanner.missing(['index', 'slice'], start);
      const names = this.list(name, () => scanner.quoted());
      return names && { type: 'names', names: names.map((each) => each.replace(/\\(.)/g, '$1')) };
    }
    const index = this.index();
    if (scanner.take(':')) return this.slice(index);
    if (index !== undefined) {
      scanner.missing(['slice'], start);
      const indexes = this.list(index, () => this.index());
      return indexes && { type: 'indexes', indexes };
    }
    scanner.missing(['names', 'slice'], start);
    return scanner.take('*') ? { type: 'children' } : scanner.missing(['wildcard']);
  }

  private list<T>(first: T, next: () => T | undefined, separator: string = ','): T[] | undefined {
    const items = [first];
    while (this.scanner.take(separator)) {
      const item = next();
      if (item === undefined) return undefined;
      items.push(item);
    }
    return items;
  }

  private index(): number | undefined {
    const digits = this.scanner.match(INDEX);
    // Adding zero turns -0 into 0.
    return digits === undefined ? this.scanner.missing(['index']) : Number(digits) + 0;
  }

  private slice(start: number = 0): Step {
    const { scanner } = this;
    const end = this.index() ?? Number.POSITIVE_INFINITY;
    const stride = scanner.take(':') ? (scanner.match(STRIDE) ?? scanner.missing(['stride'])) : undefined;
    return { type: 'slice', start, end, stride: Number(stride ?? 1) };
  }

  private filter(): Step | undefined {
    const condition = this.or();
    return condition && { type: 'filter', condition };
  }

  private or(): Condition | undefined {
    if (++this.nesting > MAX_NESTING) fail(`ERR JSONPath nests more than ${MAX_NESTING} filters and parentheses`);
    const condition = this.joined('or', () => this.joined('and', () => this.condition()));
    this.nesting--;
    if (condition) this.scanner.missing(['connective']);
    return condition;
  }

  private joined(type: 'or' | 'and', next: () => Condition | undefined): Condition | undefined {
    const first = next();
    const conditions = first && this.list(first, next, type === 'or' ? '||' : '&&');
    return conditions && (conditions.length === 1 ? first : { type, conditions });
  }

  private condition(): Condition | undefined {
    const { scanner } = this;
    if (scanner.take('(')) {
      const inner = this.or();
      return inner && scanner.take(')') ? inner : undefined;
    }
    const left = this.operand();
    if (!left) return scanner.missing(['condition']);
    const operator = OPERATORS.find((each) => scanner.take(each));
    if (!operator) return scanner.missing(['operator']) ?? { type: 'exists', operand: left };
    const right = this.operand(operator === '=~');
    return right ? { type: 'comparison', left, operator, right } : scanner.missing(['operand']);
  }

  private operand(isPattern: boolean = false): Operand | undefined {
    const { scanner } = this;
    if (scanner.take('@')) return { type: '@', steps: this.steps() };
    if (scanner.take('$')) return { type: '$', steps: this.steps() };
    const text = scanner.quoted();
    if (text !== undefined) {
      // As in Redis, a quote here keeps its backslash, and a pattern that is written with an escape matches nothing.
      return { type: 'literal', value: isPattern && text.includes('\\') ? null : text.replaceAll('\\\\', '\\') };
    }
    const digits = scanner.match(NUMBER);
    if (digits !== undefined) {
      const isFloat = digits.includes('.') || digits.length > LONGEST_INTEGER;
      return { type: 'literal', value: isFloat ? Number(digits) : integerScalar(BigInt(digits)) };
    }
    const value = KEYWORDS.find((keyword) => scanner.take(String(keyword)));
    return value === undefined ? undefined : { type: 'literal', value };
  }
}
