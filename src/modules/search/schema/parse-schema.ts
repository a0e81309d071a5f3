import type { Args } from '../../../protocol/args';
import { upperAscii } from '../../../support/bytes';
import { excerpt, fail } from '../../../support/errors';
import { parseDouble } from '../../../support/numbers/double';
import { readInteger, readList, readText } from '../execution/arguments';
import { foldCase } from '../text/folding';
import { DEFAULT_LANGUAGE, LANGUAGES } from './languages';
import { countTextFields, NARROW_TEXT_FIELDS, parseFields } from './parse-fields';
import type { Draft, Schema } from './schema';

/** Reads FT.CREATE's words, from the index's name on. */
export function parseSchema(args: Args): Schema {
  const draft = defaultSchema(args.text());
  while (!args.take('SCHEMA')) {
    if (args.done) fail('No schema found');
    readOption(args, draft);
  }
  if (args.done) fail('Fields arguments are missing');
  draft.fields = parseFields(args, draft);
  draft.isWide ||= countTextFields(draft.fields) > NARROW_TEXT_FIELDS;
  return draft;
}

function defaultSchema(name: string): Draft<Schema> {
  return {
    name,
    source: 'HASH',
    prefixes: [''],
    filter: undefined,
    language: DEFAULT_LANGUAGE,
    languageField: undefined,
    score: 1,
    scoreField: undefined,
    payloadField: undefined,
    stopWords: undefined,
    keeps: { positions: true, highlights: true, fields: true, frequencies: true },
    isWide: false,
    skipsInitialScan: false,
    idleSeconds: undefined,
    fields: [],
    synonyms: new Map(),
  };
}

function readOption(args: Args, draft: Draft<Schema>): void {
  const option = args.keyword();
  switch (option) {
    case 'ON':
      draft.source = parseSource(readText(args, option));
      break;
    case 'PREFIX': {
      const prefixes = readList(args, option);
      draft.prefixes = prefixes.length > 0 ? prefixes : [''];
      break;
    }
    case 'FILTER':
      draft.filter = readText(args, option);
      break;
    case 'LANGUAGE':
      draft.language = readText(args, option).toLowerCase();
      if (!LANGUAGES.includes(draft.language)) fail('Invalid language');
      break;
    case 'LANGUAGE_FIELD':
      draft.languageField = readText(args, option);
      break;
    case 'SCORE':
      draft.score = parseDouble(readText(args, option)) ?? Number.NaN;
      if (!(draft.score >= 0 && draft.score <= 1)) fail('Invalid score');
      break;
    case 'SCORE_FIELD':
      draft.scoreField = readText(args, option);
      break;
    case 'PAYLOAD_FIELD':
      draft.payloadField = readText(args, option);
      break;
    case 'STOPWORDS':
      draft.stopWords = [...new Set(readList(args, option).map(foldCase))].sort();
      break;
    case 'TEMPORARY':
      draft.idleSeconds = Math.max(0, readInteger(args, option));
      break;
    case 'INDEXALL':
      draft.indexesAll = parseIndexAll(readText(args, option));
      break;
    default:
      applyFlag(option, draft, args);
  }
}

function applyFlag(flag: string, draft: Draft<Schema>, args: Args): void {
  if (flag === 'NOOFFSETS') draft.keeps = { ...draft.keeps, positions: false, highlights: false };
  else if (flag === 'NOHL') draft.keeps = { ...draft.keeps, highlights: false };
  else if (flag === 'NOFIELDS') draft.keeps = { ...draft.keeps, fields: false };
  else if (flag === 'NOFREQS') draft.keeps = { ...draft.keeps, frequencies: false };
  else if (flag === 'MAXTEXTFIELDS') draft.isWide = true;
  else if (flag === 'SKIPINITIALSCAN') draft.skipsInitialScan = true;
  // Redis still accepts ASYNC, which has done nothing since FT.ADD was retired.
  else if (flag !== 'ASYNC') fail(`Unknown argument \`${excerpt(args.previous)}\``);
}

function parseSource(word: string): Schema['source'] {
  const source = upperAscii(word);
  return source === 'HASH' || source === 'JSON' ? source : fail(`Invalid rule type: ${excerpt(word)}`);
}

function parseIndexAll(word: string): boolean {
  if (!/^(en|dis)able$/i.test(word)) fail('Invalid argument for `INDEXALL`, use ENABLE/DISABLE');
  return upperAscii(word) === 'ENABLE';
}
