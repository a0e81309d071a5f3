import { existsSync } from 'node:fs';
import { DECLARATIONS, findSetting } from '../../config/catalog';
import { rewriteConfig } from '../../config/rewrite';
import { readLines } from '../../config/text-file';
import { resetStats } from '../../engine/stats';
import { replaceFile } from '../../persistence/files';
import { describeSystemError, fail } from '../../support/errors';
import { family, ON_EVERY_NODE } from '../framework/family';
import { helpFor } from '../framework/help';
import { setConfig, tooManyForRedis6 } from './set';

/** Reading and changing settings. */
export const configCommands = family('server', [
  {
    name: 'config|get',
    arity: -3,
    flags: ['admin', 'noscript', 'loading', 'stale'],
    since: '2.0.0',
    syntax: 'parameter [parameter ...]',
    summary: 'Reads the settings that match any of the names or glob patterns.',
    run({ args, engine, release, reply }) {
      if (args.remaining > 1 && !release.has('7.0')) fail(tooManyForRedis6(args));
      const settings = engine.config.matching(args.restAsText());
      reply.map(settings.length);
      for (const [name, value] of settings) {
        reply.bulk(name);
        reply.bulk(value);
      }
    },
  },
  {
    name: 'config|set',
    arity: -4,
    flags: ['admin', 'noscript', 'loading', 'stale'],
    tips: ON_EVERY_NODE,
    since: '2.0.0',
    syntax: 'parameter value [parameter value ...]',
    summary: 'Changes settings: all of them or, if one is refused, none.',
    secrets: (words) => words.map((word, at) => (at > 2 && isSecret(words[at - 1]) ? undefined : word)),
    run: setConfig,
  },
  {
    name: 'config|resetstat',
    arity: 2,
    flags: ['admin', 'noscript', 'loading', 'stale'],
    tips: ON_EVERY_NODE,
    since: '2.0.0',
    syntax: '',
    summary: "Sets INFO's counters back to zero.",
    run({ engine, reply }) {
      resetStats(engine);
      reply.ok();
    },
  },
  {
    name: 'config|rewrite',
    arity: 2,
    flags: ['admin', 'noscript', 'loading', 'stale'],
    tips: ON_EVERY_NODE,
    since: '2.8.0',
    syntax: '',
    summary: 'Brings the configuration file up to date with the settings, and keeps its comments.',
    run({ engine: { access, config }, reply }) {
      const path = config.startup.file ?? fail('ERR The server is running without a config file');
      const users = config.get('aclfile') === '' ? access.users.all.map(String) : undefined;
      try {
        const lines = rewriteConfig(existsSync(path) ? readLines(path) : [], config, users);
        replaceFile(path, Buffer.from(`${lines.join('\n')}\n`, 'latin1'));
      } catch (error) {
        fail(`ERR Rewriting config file: ${describeSystemError(error)}`);
      }
      reply.ok();
    },
  },
  helpFor('config', '5.0.0'),
]);

function isSecret(spelling: string): boolean {
  const name = findSetting(spelling);
  return name !== undefined && DECLARATIONS[name].sensitive === true;
}
