import type { Context } from '../../../commands/framework/context';
import type { Reply } from '../../../protocol/reply';
import { excerpt, fail } from '../../../support/errors';
import { catalogOf } from '../catalog/catalog';
import { defaultQueryOptions, readQueryOption } from '../execution/query-options';
import { parseQuery } from '../query/parse';
import { type Correction, correctionsOf, type SpellingOptions, wordsIn } from '../suggestions/spelling';
import { canBeSuggested } from '../suggestions/suggestions';

const MAX_DISTANCE = 4;
/** Each word is a search of the index's terms, so this bounds the time that one command takes. */
const MAX_WORDS = 1024;
const BAD_DISTANCE = `bad distance given, distance must be a natural number between 1 to ${MAX_DISTANCE}`;

type Finding = readonly [word: string, corrections: readonly Correction[]];

export function dictadd(context: Context): void {
  const { args } = context;
  replyWithChanges(context, catalogOf(context).dictionaries.add(args.text(), args.restAsText().filter(canBeSuggested)));
}

export function dictdel(context: Context): void {
  const { args } = context;
  replyWithChanges(context, catalogOf(context).dictionaries.remove(args.text(), args.restAsText()));
}

function replyWithChanges({ journal, reply }: Context, count: number): void {
  if (count > 0) journal.countKeylessChange();
  reply.integer(count);
}

export function dictdump(context: Context): void {
  const { args, reply } = context;
  const words = [...(catalogOf(context).dictionaries.get(args.text()) ?? [])].sort();
  reply.set(words.length);
  for (const word of words) reply.bulk(word);
}

export function spellcheck(context: Context): void {
  const { args, reply } = context;
  const name = args.text();
  const text = args.text();
  const catalog = catalogOf(context);
  const index = catalog.use(name);
  if (catalog.indexer.postpones(context, index)) return;
  catalog.indexer.catchUp(index);
  const { dialect, givesCounts, ...options } = readOptions(context);
  const words = [...wordsIn(parseQuery(text, { schema: index.schema, dialect, isStopWord: () => false }))];
  if (words.length > MAX_WORDS) fail(`FT.SPELLCHECK can check at most ${MAX_WORDS} words at a time`);
  const findings = words.flatMap(([word, fields]): Finding[] => {
    const corrections = correctionsOf(index, word, fields, options);
    return corrections === undefined ? [] : [[word, corrections]];
  });
  const total = index.documents.count;
  const write = reply.protocol === 3 ? writeAsMaps : writeAsArrays;
  write(reply, findings, givesCounts ? total : undefined, givesCounts ? 1 : Math.max(total, 1));
}

function readOptions(context: Context): SpellingOptions & { dialect: number; givesCounts: boolean } {
  const { args } = context;
  const queryOptions = defaultQueryOptions(context);
  const options: SpellingOptions = { distance: 1, included: new Set(), excluded: new Set() };
  let givesCounts = false;
  while (!args.done) {
    // Redis passes over any other word.
    switch (args.keyword()) {
      case 'DIALECT':
        args.position--;
        readQueryOption(args, queryOptions);
        break;
      case 'FULLSCOREINFO':
        givesCounts = true;
        break;
      case 'DISTANCE':
        if (args.done) fail('DISTANCE arg is given but no DISTANCE comes after');
        options.distance = args.integerBetween(1, MAX_DISTANCE, BAD_DISTANCE);
        break;
      case 'TERMS': {
        if (args.remaining < 2) fail('TERM arg is given but no TERM params comes after');
        const use = args.oneOf(['INCLUDE', 'EXCLUDE'], 'bad format, exlude/include operation was not given');
        const name = args.text();
        const dictionary =
          catalogOf(context).dictionaries.sorted(name) ?? fail(`Dict does not exist: ${excerpt(name)}`);
        (use === 'INCLUDE' ? options.included : options.excluded).add(dictionary);
      }
    }
  }
  return { ...options, dialect: queryOptions.dialect, givesCounts };
}

function writeAsArrays(reply: Reply, findings: readonly Finding[], total: number | undefined, divisor: number): void {
  reply.array(findings.length + Number(total !== undefined));
  if (total !== undefined) reply.integer(total);
  for (const [word, corrections] of findings) {
    reply.array(3);
    reply.status('TERM');
    reply.bulk(word);
    reply.array(corrections.length);
    for (const [correction, count] of corrections) {
      reply.array(2);
      reply.double(count / divisor);
      reply.bulk(correction);
    }
  }
}

function writeAsMaps(reply: Reply, findings: readonly Finding[], total: number | undefined, divisor: number): void {
  reply.map(total === undefined ? 1 : 2);
  if (total !== undefined) {
    reply.status('total_docs');
    reply.integer(total);
  }
  reply.status('results');
  reply.map(findings.length);
  for (const [word, corrections] of findings) {
    reply.bulk(word);
    reply.array(corrections.length);
    for (const [correction, count] of corrections) {
      reply.map(1);
      reply.bulk(correction);
      reply.double(count / divisor);
    }
  }
}
