const GROUP_SETTINGS = `The servers take the settings that "respite help" lists, except for files and
other listeners. They log nothing unless they are given --logfile.`;

/** What `respite help NAME` and `respite NAME --help` print. */
export const USAGE = {
  run: `Usage: respite run [--http] [--setting value ...] -- COMMAND [ARG ...]
       respite run --cluster [OPTION ...] -- COMMAND [ARG ...]

Starts a throw-away server on a free port, runs the command with REDIS_URL set
to it, and exits with the command's status. Signals reach the command once.
The server takes the settings that "respite help" lists, and logs nothing
unless it is given --logfile.

With --http it also serves Upstash's REST API, and sets UPSTASH_REDIS_REST_URL,
UPSTASH_REDIS_REST_TOKEN, KV_REST_API_URL and KV_REST_API_TOKEN.

With --cluster it starts a cluster, and takes the options of "respite cluster".
REDIS_URL is the first node's, and REDIS_CLUSTER_NODES lists every host:port.

  respite run -- npm test
  respite run --http -- npm run dev
  respite run --cluster --primaries 3 --replicas 1 -- npm test
  respite run --maxmemory 64mb --logfile redis.log -- pytest`,

  cluster: `Usage: respite cluster [OPTION ...] [--setting value ...]

Serves a whole cluster from one process, for tests and development, until it
gets SIGINT or SIGTERM. It keeps no data.

  --port N           First of the consecutive ports, or 0 for any free ones [7000]
  --bind HOST        Address to listen on [127.0.0.1]
  --primaries N      How many primaries share the slots [3]
  --replicas N       How many replicas each primary has [0]

${GROUP_SETTINGS}

  respite cluster --port 7000 --primaries 3 --replicas 1
  respite cluster --replicas 1 --cluster-node-timeout 1000`,

  sentinel: `Usage: respite sentinel [OPTION ...] [--setting value ...]

Serves a primary, its replicas and their sentinels from one process, for tests
and development, until it gets SIGINT or SIGTERM. It keeps no data.

  --port N           First sentinel's port, or 0 for any free ones. The other
                     sentinels, the primary and the replicas follow it [26379]
  --bind HOST        Address to listen on [127.0.0.1]
  --name NAME        Name that clients ask the sentinels for [mymaster]
  --replicas N       How many replicas there are [1]
  --sentinels N      How many sentinels there are [3]
  --quorum N         How many must agree that the primary is down [a majority]
  --down-after-milliseconds N
                     How long the primary must be down to be replaced [30000]
  --sentinel-pass PASSWORD
                     Password of the sentinels; --requirepass is the others'

${GROUP_SETTINGS}

  respite sentinel --port 26379 --name mymaster
  respite sentinel --replicas 2 --down-after-milliseconds 1000`,

  cli: `Usage: respite cli [OPTION ...] [COMMAND [ARG ...]]

A client like redis-cli. With no command, it reads commands from its input.

  -h HOST            Server's host [127.0.0.1]
  -p PORT            Server's port [6379]
  -s SOCKET          Unix socket, in place of a host and port
  -u URL             redis[s]://[[user]:password@]host[:port][/db] [$REDIS_URL]
  --user NAME        ACL user to log in as
  -a, --pass TEXT    Password [$REDISCLI_AUTH]
  -n DB              Database number
  --raw, --no-raw    Print replies as they are, or formatted [raw in a pipe]
  -x                 Read the command's last argument from standard input
  -e                 Exit with 1 after an error reply [on, unless run as redis-cli]
  --scan             List the keys, using SCAN
  --pattern GLOB     With --scan, list only the keys that match
  --count N          With --scan, how many keys to ask for at a time [10]
  --eval FILE        Run a Lua script; follow it with KEY ... , ARG ...
  --tls              Connect with TLS
  --cacert FILE      Trust the authorities in this file
  --cacertdir DIR    Trust the authorities in this folder
  --cert FILE        Client certificate
  --key FILE         Private key of the client certificate
  --sni HOST         Name to ask for, and to expect in the server's certificate
  --insecure         Don't verify the server's certificate

  respite cli -p 6380 SET greeting hello
  respite cli -x SET photo < photo.jpg
  respite cli --scan --pattern 'session:*'
  respite cli --eval unlock.lua lock:7 , my-token`,

  'redis-server': `Usage: respite redis-server [redis.conf] [--setting value ...] [-]
       respite-server [redis.conf] [--setting value ...] [-]

Stands in for redis-server, as does a link to either command that is named
redis-server or valkey-server. It has Redis's version line, log and start-up
failures, obeys daemonize and pidfile, and reads relative paths from dir.
Like Redis, it listens on every interface unless it is given --bind.
A "-" reads settings from standard input. "respite help" lists the settings.

  respite-server --port 6380 --daemonize yes --pidfile redis.pid
  echo 'maxmemory 128mb' | respite-server -`,

  check: `Usage: respite check FILE

Reads a whole RDB dump without starting a server, and prints its version, its
keys by type and the ten largest. Exits with 1 if the dump can't be loaded.`,
};

export function isHelpFlag(arg: string | undefined): boolean {
  return arg === '--help' || arg === '-h';
}

export function printUsage(subcommand: string): number {
  const usage = Object.entries(USAGE).find(([name]) => name === subcommand)?.[1];
  if (usage === undefined) throw new Error(`help knows these subcommands: ${Object.keys(USAGE).join(', ')}`);
  console.log(usage);
  return 0;
}
