import { DECLARATIONS } from '../config/catalog';
import { RESPITE_VERSION } from '../support/version';

const INTRODUCTION = `Usage: respite [redis.conf] [--setting value ...] [--clone redis://host:port]
       respite run [--setting value ...] -- COMMAND   run it with REDIS_URL set to a throw-away server
       respite cluster [--primaries N] [...]          a whole cluster in one process, for tests
       respite sentinel [--name NAME] [...]           a primary, replicas and sentinels, likewise
       respite cli [OPTION ...] [COMMAND]             a client like redis-cli
       respite check FILE                             validate and summarise a dump
       respite redis-server [ARG ...]                 stand in for the redis-server binary
       respite help [SUBCOMMAND]                      this text, or a subcommand's
       respite --version

A Redis-compatible server. Settings are spelled as for redis-server:

  respite --port 6380 --save ''
  respite --maxmemory 256mb --maxmemory-policy allkeys-lru
  respite --dir /var/lib/respite --save 60 1000 --save 900 1

Settings, with their defaults:
`;

const CONCLUSION = `
Redis's other settings are either accepted and do nothing, or are refused.
docs/configuration.md lists which.`;

export function helpText(): string {
  const settings = Object.entries(DECLARATIONS).filter(([, { state }]) => state === 'live');
  const width = Math.max(...settings.map(([name]) => name.length));
  const lines = settings.map(
    ([name, { summary, defaultText }]) => `  --${name.padEnd(width)}  ${summary}${defaultText && ` [${defaultText}]`}`,
  );
  return [INTRODUCTION, ...lines, CONCLUSION].join('\n');
}

export function versionText(): string {
  return `respite ${RESPITE_VERSION}`;
}
