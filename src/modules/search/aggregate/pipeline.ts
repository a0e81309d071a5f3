/*
 * An aggregation's steps, each pulling rows from the one before. They are all checked as they are joined, and nothing
 * is read until the first row is asked for. Only sorting and grouping hold more than one row.
 */

import { excerpt, fail } from '../../../support/errors';
import type { Random } from '../../../support/random';
import type { Matches } from '../execution/run-query';
import { evaluate } from '../expressions/evaluate';
import { parseExpression } from '../expressions/parse';
import { type Expression, partsOf } from '../expressions/syntax';
import { isTrue } from '../expressions/value';
import type { LoadedValue, Loader } from '../index/loading';
import type { SearchIndex } from '../index/search-index';
import { Budget } from './budget';
import { matchedRows, rememberedRows, SCORE, type Wanted } from './documents';
import { Groups } from './grouping';
import { Properties } from './properties';
import { createReducer } from './reducers';
import type { Arrangement, Grouping, NamedPath, Request, Step } from './request';
import { Dual, each, gathered, type Row, type Rows } from './rows';
import { TopRows } from './sorting';

const KEY = '__key';
/** How many rows a SORTBY keeps if neither MAX nor LIMIT says. */
const SORTED_ROWS = 10;

export class Pipeline {
  next: Rows;
  /** Those of the rows that `next` gives. */
  properties: Properties;
  /** What Redis reports as the total: the documents read so far, or else the groups made. */
  total = 0;
  readonly budget: Budget;
  /** For FT.PROFILE: each step under Redis's name for it, with how many rows it has given. */
  readonly stages: { readonly type: string; count: number }[] = [];
  private readonly wanted: Wanted;
  private readonly loader: Loader;

  constructor(
    index: SearchIndex,
    matches: Matches,
    readonly request: Request,
    private readonly random: Random,
  ) {
    this.budget = new Budget(request.options.timeoutMs);
    this.loader = index.loader(request.options.dialect);
    this.properties = new Properties(index.schema, index.schema.source === 'JSON' && request.options.dialect >= 3);
    this.wanted = { properties: this.properties, score: request.addsScores === true, terms: false };
    for (const name of matches.distanceNames) this.properties.add(name);
    if (request.addsScores) this.properties.add(SCORE);
    this.next = matchedRows(index, matches, this.wanted);
    if (request.cursor !== undefined) this.next = rememberedRows(index, this.next, this.budget);
    this.visit('Index', 1, () => ++this.total > 0);
    for (const step of request.steps) this.add(step);
    this.countAhead();
  }

  private add(step: Step): void {
    if (step.kind === 'load') this.addLoad(step.fields);
    else if (step.kind === 'apply') this.addApply(step.text, step.name);
    else if (step.kind === 'filter') this.addFilter(step.text);
    else if (step.kind === 'group') this.addGrouping(step);
    else this.addArrangement(step);
  }

  private append(type: string, rows: Rows): void {
    const stage = { type, count: 0 };
    this.stages.push(stage);
    this.next = () => {
      const row = rows();
      if (row !== undefined) stage.count++;
      return row;
    };
  }

  /** Adds a step that takes a row at a time, and keeps it or not. `cost` is a rough count of what it does to each. */
  private visit(type: string, cost: number, keeps: (row: Row) => boolean): void {
    const { next, budget } = this;
    this.append(type, () => {
      for (let row = next(); row !== undefined && budget.allows(cost); row = next()) if (keeps(row)) return row;
      return undefined;
    });
  }

  private addLoad(fields: readonly NamedPath[] | 'all'): void {
    const { properties } = this;
    if (properties.schema === undefined) fail('LOAD cannot be applied after projectors or reducers');
    if (fields !== 'all') {
      this.loadFields(fields.filter(({ name }) => properties.load(name)));
      return;
    }
    properties.hasAllFields = properties.schema.source === 'HASH';
    this.visit('Loader', 1, (row) => {
      for (const [name, value] of this.loader.open(row.key)?.all() ?? []) this.store(row, name, value);
      return true;
    });
  }

  private loadFields(fields: readonly NamedPath[]): void {
    if (fields.length === 0) return;
    const needsDocument = fields.some(({ path }) => path !== KEY);
    this.visit('Loader', fields.length, (row) => {
      const document = needsDocument ? this.loader.open(row.key) : undefined;
      for (const { path, name } of fields) this.store(row, name, path === KEY ? row.key : document?.get(path));
      return true;
    });
  }

  private loadImplied(): void {
    this.loadFields(this.properties.takeUnloaded().map((name) => ({ path: name, name })));
  }

  private store(row: Row, name: string, value: LoadedValue | undefined): void {
    if (value === undefined) return;
    const isMultiple = typeof value === 'object' && value !== null;
    this.budget.count(isMultiple ? value.text : value);
    row.set(name, isMultiple ? new Dual(value.first, value.text) : value);
  }

  private compile(text: string): Expression {
    const expression = parseExpression(text);
    for (const part of partsOf(expression)) {
      if (part.kind === 'call' && part.name === 'matched_terms') this.wanted.terms = true;
      if (part.kind === 'property' && !this.properties.read(part.name)) {
        fail(`Property \`${excerpt(part.name)}\` not loaded nor in pipeline`);
      }
    }
    this.loadImplied();
    return expression;
  }

  private addApply(text: string, name: string): void {
    const expression = this.compile(text);
    this.properties.add(name);
    this.visit('Projector', costOf(text), (row) => {
      const value = evaluate(expression, row);
      this.budget.count(value);
      // A copy of a property is shown as the original is.
      row.set(name, (expression.kind === 'property' ? row.cell(expression.name) : undefined) ?? value);
      return true;
    });
  }

  private addFilter(text: string): void {
    const expression = this.compile(text);
    this.visit('Filter', costOf(text), (row) => {
      const passes = isTrue(evaluate(expression, row));
      if (!passes && this.request.options.countsAll) this.total--;
      return passes;
    });
  }

  private addGrouping({ names, reductions }: Grouping): void {
    const [before, after] = [this.properties, new Properties()];
    const declare = (name: string): void => {
      if (!after.add(name)) fail(`Property \`${excerpt(name)}\` specified more than once`);
    };
    for (const name of names) {
      if (!before.fetch(name)) fail(`No such property \`${excerpt(name)}\``);
      declare(name);
    }
    const reducers = reductions.map((reduction) => {
      const start = createReducer(reduction, this.random, before, this.budget);
      declare(reduction.name);
      return { name: reduction.name, start };
    });
    this.loadImplied();
    const { next } = this;
    this.properties = after;
    const group = (): Iterable<Row> => {
      const groups = new Groups(names, reducers, this.budget);
      for (let row = next(); row !== undefined; row = next()) groups.add(row);
      this.total = groups.size;
      return groups.rows(after);
    };
    this.append('Grouper', gathered(group));
  }

  private addArrangement({ keys, offset, count = SORTED_ROWS }: Arrangement): void {
    for (const { name } of keys ?? []) {
      if (!this.properties.fetch(name)) fail(`Property \`${excerpt(name)}\` not loaded nor in schema`);
    }
    this.loadImplied();
    if (keys === undefined && count > 0) {
      this.addPaging(offset, count);
      return;
    }
    const { next } = this;
    const sort = (): Row[] => {
      const top = new TopRows(keys ?? [], offset + count);
      for (let row = next(); row !== undefined; row = next()) top.add(row);
      return top.sorted().slice(offset);
    };
    this.append(count === 0 ? 'Counter' : 'Sorter', gathered(sort));
  }

  private addPaging(offset: number, count: number): void {
    this.countAhead();
    let position = 0;
    this.visit('Pager/Limiter', 1, () => ++position > offset);
    const { next } = this;
    this.next = () => (position < offset + count ? next() : undefined);
  }

  /** WITHCOUNT has every row pass this point before any goes on, so that the total is complete. */
  private countAhead(): void {
    const { next } = this;
    if (this.request.options.countsAll) this.next = gathered(() => [...each(next)]);
  }
}

function costOf(expression: string): number {
  return 1 + (expression.length >> 4);
}
