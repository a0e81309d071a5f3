/* FT.CONFIG, which Redis 8 keeps for older clients. It reads and changes the same settings as CONFIG. */

import type { Context } from '../../../commands/framework/context';
import { DECLARATIONS } from '../../../config/catalog';
import type { Config, SettingName } from '../../../config/config';
import { searchOptions } from '../../../config/settings/modules';
import type { Reply } from '../../../protocol/reply';
import { upperAscii } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import { parseInt64Text } from '../../../support/numbers/int64';
import { ABSENT, MISSPELT, OUT_OF_BOUNDS } from '../execution/arguments';

/** These two take a negative number for no limit, and show that as `unlimited`. */
const RESULT_LIMITS: readonly SettingName[] = ['search-max-search-results', 'search-max-aggregate-results'];
const UNLIMITED = String(2 ** 31);
const RANGE_ERRORS: Partial<Record<SettingName, string>> = {
  'search-default-dialect': 'Default dialect version cannot be higher than 4',
  'search-min-stem-len': 'Minimum stem length cannot be lower than 2',
  'search-on-timeout': 'Invalid ON_TIMEOUT value',
};

export function config({ args, engine, reply }: Context): void {
  const action = args.keyword();
  const asked = upperAscii(args.text());
  const options = searchOptions();
  if (action === 'GET' || action === 'HELP') {
    const found = [...options].filter(([option]) => option === asked || asked === '*');
    reply.mapEntries(found.length);
    for (const [option, name] of found) {
      writeHeading(reply, option, action === 'HELP' ? DECLARATIONS[name].summary : undefined);
      reply.bulk(textOf(engine.config, name));
    }
  } else if (action === 'SET') {
    const name = options.get(asked) ?? fail('Invalid option');
    if (DECLARATIONS[name].access === 'immutable') fail('Not modifiable at runtime');
    change(engine.config, name, args.done ? fail(ABSENT) : args.text());
    reply.fixedStatus(args.done ? 'OK' : 'EXCESSARGS');
  } else {
    reply.fixedStatus('No such configuration action');
  }
}

/** All of an option's entry but its value. */
function writeHeading(reply: Reply, option: string, description: string | undefined): void {
  if (reply.protocol === 2) reply.array(description === undefined ? 2 : 5);
  reply.fixedStatus(option);
  if (description === undefined) return;
  if (reply.protocol === 3) reply.map(2);
  for (const word of ['Description', description, 'Value']) reply.status(word);
}

function textOf(config: Config, name: SettingName): string | undefined {
  const value = config.get(name);
  const text = typeof value === 'boolean' ? String(value) : config.textOf(name);
  return text === UNLIMITED && RESULT_LIMITS.includes(name) ? 'unlimited' : text || undefined;
}

function change(config: Config, name: SettingName, input: string): void {
  const current = config.get(name);
  let text = input;
  if (typeof current === 'boolean') {
    if (!/^(true|false)$/i.test(input)) fail(MISSPELT);
    text = input.toLowerCase() === 'true' ? 'yes' : 'no';
  } else if (typeof current !== 'string') {
    const number = parseInt64Text(input) ?? fail(MISSPELT);
    if (number < 0 && RESULT_LIMITS.includes(name)) text = UNLIMITED;
  }
  try {
    config.set([[name, text]], { allowProtected: false });
  } catch {
    fail(RANGE_ERRORS[name] ?? OUT_OF_BOUNDS);
  }
}
