import { family } from '../../../commands/framework/family';
import { LOGGED } from '../catalog/logged-names';
import {
  aliasadd,
  aliasdel,
  aliasupdate,
  alter,
  config,
  create,
  drop,
  dropindex,
  info,
  list,
  syndump,
  synupdate,
} from './indexes.lazy';

const READS = { categories: ['search'], since: '8.0.0', flags: ['readonly'] } as const;
const ADDS = { ...READS, flags: ['write', 'denyoom'] } as const;
const REMOVES = { ...READS, flags: ['write'] } as const;
const DROPS = { ...REMOVES, categories: ['search', 'dangerous'], arity: -2 } as const;
const FIELDS = 'field [AS alias] TEXT | TAG | NUMERIC | GEO | GEOSHAPE | VECTOR [options] [field ...]';

/** Redis Stack logs the same names without the first underscore. */
function loggedAs(name: string): string[] {
  return [name, name.slice(1)].map((each) => each.toLowerCase());
}

export const indexCommands = family('module', [
  {
    ...ADDS,
    name: 'ft.create',
    loggedAs: loggedAs(LOGGED.CREATE),
    arity: -5,
    syntax:
      'index [ON HASH | JSON] [PREFIX count prefix [prefix ...]] [FILTER filter] [LANGUAGE language] ' +
      '[LANGUAGE_FIELD field] [SCORE score] [SCORE_FIELD field] [PAYLOAD_FIELD field] [MAXTEXTFIELDS] ' +
      '[TEMPORARY seconds] [NOOFFSETS] [NOHL] [NOFIELDS] [NOFREQS] [STOPWORDS count [word ...]] [SKIPINITIALSCAN] ' +
      `[INDEXALL ENABLE | DISABLE] SCHEMA ${FIELDS}`,
    summary: 'Creates an index of hashes or JSON documents.',
    run: create,
  },
  {
    ...ADDS,
    name: 'ft.alter',
    loggedAs: loggedAs(LOGGED.ALTER),
    arity: -5,
    syntax: `index [SKIPINITIALSCAN] SCHEMA ADD ${FIELDS}`,
    summary: 'Adds fields to an index.',
    run: alter,
  },
  {
    ...DROPS,
    name: 'ft.dropindex',
    loggedAs: loggedAs(LOGGED.DROPINDEX),
    syntax: 'index [DD]',
    summary: 'Deletes an index, and with DD its keys.',
    run: dropindex,
  },
  {
    ...DROPS,
    name: 'ft.drop',
    loggedAs: loggedAs(LOGGED.DROP),
    syntax: 'index [KEEPDOCS]',
    summary: 'Deletes an index, and without KEEPDOCS its keys.',
    run: drop,
  },
  { ...READS, name: 'ft.info', arity: 2, syntax: 'index', summary: 'Describes an index.', run: info },
  {
    ...READS,
    categories: ['search', 'admin'],
    name: 'ft._list',
    arity: -1,
    syntax: '',
    summary: 'Lists the indexes.',
    run: list,
  },
  {
    ...ADDS,
    name: 'ft.aliasadd',
    loggedAs: loggedAs(LOGGED.ALIASADD),
    arity: 3,
    syntax: 'alias index',
    summary: 'Gives an index another name.',
    run: aliasadd,
  },
  {
    ...ADDS,
    name: 'ft.aliasupdate',
    loggedAs: loggedAs(LOGGED.ALIASUPDATE),
    arity: 3,
    syntax: 'alias index',
    summary: 'Adds an alias, or moves it to another index.',
    run: aliasupdate,
  },
  {
    ...REMOVES,
    name: 'ft.aliasdel',
    loggedAs: loggedAs(LOGGED.ALIASDEL),
    arity: 2,
    syntax: 'alias',
    summary: 'Deletes an alias.',
    run: aliasdel,
  },
  {
    ...ADDS,
    name: 'ft.synupdate',
    loggedAs: loggedAs(LOGGED.SYNUPDATE),
    arity: -4,
    syntax: 'index group [SKIPINITIALSCAN] term [term ...]',
    summary: 'Adds terms to a group of synonyms.',
    run: synupdate,
  },
  {
    ...READS,
    name: 'ft.syndump',
    arity: 2,
    syntax: 'index',
    summary: 'Gives each synonym with its groups.',
    run: syndump,
  },
  {
    ...READS,
    categories: ['search', 'admin'],
    name: 'ft.config',
    arity: -3,
    syntax: 'GET option | HELP option | SET option value',
    summary: 'Reads or changes a `search-*` setting by its older name.',
    run: config,
  },
]);
