/*
 * Each template is the whole life of an index: it is made, filled, queried and dropped. Redis scans for existing keys
 * and collects dead documents in the background, and either would make scores and the order of ties depend on time.
 * So no index scans, and scores are asked for only where no document has been replaced.
 */
import { between, type Dice, expand, mostly, oneOf, optional, type Part, repeat, sequence } from '../diff/grammar';

/** One argument, made of whatever the parts give. */
function glued(...parts: Part[]): Part {
  return (dice) => expand(parts, dice).join('');
}

function listOf(min: number, max: number, item: Part, separator: string): Part {
  return (dice) => expand(repeat(min, max, item), dice).join(separator);
}

/** The arguments, after their number. */
function counted(...parts: Part[]): Part {
  return (dice) => {
    const args = expand(parts, dice);
    return [String(args.length), args];
  };
}

const KEYS = Array.from({ length: 8 }, (_, number) => `indexed:${number}`);
const anyKey = oneOf(...KEYS);

const word = mostly(
  oneOf('run', 'runs', 'running', 'red', 'Reed', 'river', 'rivers', 'stone', 'stony', 'quick', 'fox'),
  oneOf('the', 'is', '42', 'x_y', 'caf\xc3\xa9', 'CAF\xc3\x89'),
);
const prose = glued(word, repeat(0, 7, mostly(' ', oneOf(', ', '. ', '-')), word));
const tag = mostly(oneOf('red', 'Red', 'green', 'grey', 'blue'), oneOf('dark red', '7', 'caf\xc3\xa9'));
const number = mostly(between(-3, 9), oneOf('0.5', '-2.25', '1e3'));
const place = oneOf('2.35,48.85', '2.29,48.86', '-0.12,51.5', '13.4,52.52');

/** No two are as far from a third, under any metric, so that no order rests on a tie. */
const POINTS = KEYS.map((_, n) => [2 ** n, 3 - n * n, 1 + n / 2]);
const blobOf = (point: number[]): string => Buffer.from(Float32Array.from(point).buffer).toString('latin1');

function hashAt(position: number): Part[] {
  return [
    ['HSET', KEYS[position], 'title', prose, 'rank', String(position), 'v', blobOf(POINTS[position])],
    mostly(['body', prose], []),
    mostly(['tags', mostly(listOf(1, 3, tag, ','), oneOf('', ' red , blue '))], []),
    mostly(['n', number], oneOf([], [], ['n', 'many'])),
    optional('at', place),
  ];
}

function documentAt(position: number): Part[] {
  const quoted =
    (text: Part): Part =>
    (dice) =>
      JSON.stringify(expand(text, dice)[0]);
  const some = (item: Part): Part => mostly(item, oneOf('null', glued('[', listOf(1, 3, item, ','), ']')));
  const members = [
    ['{"title":', quoted(prose), `,"rank":${position},"v":[${POINTS[position]}]`],
    mostly([',"body":', some(quoted(prose))], []),
    mostly([',"tags":', oneOf(quoted(tag), ['[', listOf(0, 3, quoted(tag), ','), ']'])], []),
    mostly([',"n":', number], oneOf([], [], ',"n":"many"')),
    optional(',"at":', quoted(place)),
  ];
  return ['JSON.SET', KEYS[position], '$', glued(members, '}')];
}

function creation(source: 'HASH' | 'JSON'): Part[] {
  const field = (name: string): Part => (source === 'HASH' ? name : [`$.${name}`, 'AS', name]);
  const vector = counted('TYPE', 'FLOAT32', 'DIM', '3', 'DISTANCE_METRIC', oneOf('L2', 'IP'));
  return [
    ['FT.CREATE', 'index', 'ON', source, 'PREFIX', '1', 'indexed:', 'SKIPINITIALSCAN'],
    mostly([], oneOf(['STOPWORDS', counted(optional('red'))], ['SCORE', '0.5'], ['FILTER', '@rank != 3'], 'NOFREQS')),
    'SCHEMA',
    [field('title'), 'TEXT', optional('WEIGHT', '2'), mostly([], 'NOSTEM'), optional('SORTABLE')],
    [field('body'), 'TEXT', 'INDEXMISSING'],
    [field('tags'), 'TAG', mostly([], 'CASESENSITIVE'), 'INDEXEMPTY', 'INDEXMISSING'],
    [field('n'), 'NUMERIC', 'INDEXMISSING', optional('SORTABLE')],
    [field('rank'), 'NUMERIC', optional('SORTABLE')],
    [field('at'), 'GEO'],
    [field('v'), 'VECTOR', oneOf('FLAT', 'HNSW'), vector],
  ];
}

const bound = mostly([optional('('), number], oneOf('-inf', '+inf'));
const words = oneOf(
  word,
  word,
  word,
  ['"', word, ' ', word, '"'],
  oneOf('ru*', 'ri*', 'sto*', '*ver', '*on*', '%rud%', '%%stane%%'),
);
const condition = oneOf(
  words,
  words,
  [oneOf('@title:', '@body:', '@title|body:'), oneOf(words, ['(', word, oneOf(' ', '|'), word, ')'])],
  ['@tags:{', listOf(1, 2, oneOf('red', 'RED', 'green', 'blue', 'gre*', 'dark\\ red', '7'), '|'), '}'],
  ['@n:[', oneOf(['-inf ', bound], [bound, ' +inf'], [between(-3, 3), ' ', between(3, 9)]), ']'],
  ['@at:[2.35 48.85 ', oneOf('1 km', '10 km', '300 mi'), ']'],
);
/** What dialect 1 lacks. */
const newerCondition = oneOf(
  ['ismissing(@', oneOf('body', 'tags', 'n'), ')'],
  ['@n', oneOf('==', '!=', '<', '>='), between(-3, 9)],
  oneOf('@tags:{""}', "w'r?n*'", "@tags:{w'*e?'}"),
);

function queryOf(leaf: Part, depth = 2): Part {
  if (depth === 0) return leaf;
  const part = queryOf(leaf, depth - 1);
  return oneOf(
    part,
    part,
    ['(', part, ' ', part, ')'],
    ['(', part, ' | ', part, ')'],
    ['(', part, oneOf(' -', ' -', ' ~'), leaf, ')'],
    oneOf(['(-', leaf, ')'], ['((', part, ')=>{$weight:3})']),
  );
}

const query = glued(queryOf(mostly(condition, newerCondition)));
const dialect: Part = ['DIALECT', oneOf('2', '2', '3')];
const asked = oneOf([glued(queryOf(condition))], [query, dialect], [query, dialect], '*');
const fieldName = oneOf('title', 'body', 'tags', 'n', 'at');
const shown = oneOf('NOCONTENT', 'NOCONTENT', ['RETURN', counted(repeat(1, 2, fieldName))]);
const page = mostly([], ['LIMIT', between(0, 3), between(1, 4)]);
const byRank: Part = ['SORTBY', 'rank', optional(oneOf('ASC', 'DESC'))];
const narrowing = mostly([], oneOf('VERBATIM', ['INFIELDS', '1', 'body'], ['INKEYS', counted(anyKey, anyKey)]));
// When Redis 8.0 skips ahead in a union, such as a word and its stem, it can lose some of the parts that match, and
// with them positions and a share of the score. So slop and scores are asked of queries that never make it skip.
const closeness: Part = [listOf(2, 3, word, ' '), 'VERBATIM', 'SLOP', between(0, 2), optional('INORDER')];
const scored = glued(oneOf(words, [word, '|', word], ['(', word, ')=>{$weight:3}'], '@tags:{gre*|red}', '*'));
const near: Part = ['PARAMS', '2', 'point', oneOf(blobOf([1, 0.25, 0]), blobOf([20, -9, 3.5])), 'DIALECT', '2'];
const nearest = glued(oneOf('*', ['(', query, ')']), '=>[KNN ', between(1, 5), ' @v $point AS far]');

const operand = oneOf('@rank', '@rank', between(1, 4), '0.5', 'strlen(@title)');
const formula = glued(
  oneOf(
    [operand, oneOf(' + ', ' - ', ' * ', ' < ', ' == ', ' && '), operand],
    [operand, oneOf(' % ', ' ^ '), between(1, 4)],
    [oneOf('floor', 'sqrt', 'abs', 'exp'), '(', operand, ' / 3)'],
    oneOf('upper(@title)', 'substr(@title, 0, 3)', 'contains(@title, "r")', 'format("%s!", @rank)', 'exists(@n)'),
  ),
);
const reducer = oneOf(
  ['COUNT', '0'],
  [oneOf('SUM', 'MIN', 'MAX', 'AVG', 'STDDEV', 'COUNT_DISTINCT'), '1', '@rank'],
  ['QUANTILE', '2', '@rank', '0.5'],
  ['FIRST_VALUE', '4', '@title', 'BY', '@rank', oneOf('ASC', 'DESC')],
);
const steps: Part = [
  ['LOAD', '3', '@rank', '@title', '@n', 'APPLY', formula, 'AS', 'x', optional('FILTER', formula)],
  oneOf(
    ['SORTBY', '2', '@rank', oneOf('ASC', 'DESC')],
    ['GROUPBY', '1', '@x', 'REDUCE', reducer, optional('AS', 'y'), 'SORTBY', '1', '@x'],
  ),
  page,
];

/** Their replies don't depend on scores. */
const lookUp = oneOf(
  ['FT.SEARCH', 'index', asked, shown, narrowing, byRank, page],
  ['FT.SEARCH', 'index', asked, shown, narrowing, byRank, page],
  ['FT.SEARCH', 'index', asked, shown, 'SORTBY', oneOf('title', 'n'), optional('DESC'), page],
  ['FT.SEARCH', 'index', closeness, shown, byRank],
  ['FT.SEARCH', 'index', nearest, near, 'SORTBY', 'far', 'RETURN', '1', 'far'],
  ['FT.SEARCH', 'index', glued('@v:[VECTOR_RANGE ', oneOf('9', '300'), ' $point]'), near, 'NOCONTENT', byRank],
  ['FT.AGGREGATE', 'index', oneOf(query, '*'), steps, 'DIALECT', '2'],
);
// BM25STD's last digit depends on the C library's logarithm, so only its order is compared.
const scorer = optional('SCORER', oneOf('TFIDF', 'TFIDF.DOCNORM', 'BM25', 'DISMAX', 'DOCSCORE'), 'WITHSCORES');
const ranking = oneOf(
  ['FT.SEARCH', 'index', scored, shown, scorer, page],
  ['FT.SEARCH', 'index', scored, 'RETURN', '1', 'title', oneOf('HIGHLIGHT', ['SUMMARIZE', 'LEN', '3']), byRank],
  ['FT.EXPLAIN', 'index', asked],
  ['FT.TAGVALS', 'index', 'tags'],
);

function lifeOf(source: 'HASH' | 'JSON', write: (position: number) => Part[], edit: Part): Part[][] {
  const rewrite = (dice: Dice): Part => write(dice.below(KEYS.length));
  const change = oneOf(rewrite, edit, edit, ['DEL', anyKey], ['RENAME', anyKey, 'unindexed'], ['SET', anyKey, 'x']);
  return [
    ['SELECT', '0'],
    creation(source),
    ...KEYS.map((_, position) => write(position)),
    ...Array.from({ length: 6 }, () => [oneOf(lookUp, ranking)]),
    ...Array.from({ length: 4 }, () => [[change], [lookUp]]).flat(),
    ['FT.DROPINDEX', 'index'],
    ['DEL', KEYS, 'unindexed'],
  ];
}

const hashEdit = oneOf(['HSET', anyKey, oneOf(['body', prose], ['n', number])], ['HDEL', anyKey, oneOf('tags', 'n')]);
const documentEdit = oneOf(['JSON.SET', anyKey, '$.n', number], ['JSON.DEL', anyKey, oneOf('$.tags', '$.body')]);

export const templates = [lifeOf('HASH', hashAt, hashEdit), lifeOf('JSON', documentAt, documentEdit)].map((commands) =>
  sequence(commands, { intact: true, weight: 0.5 }),
);
