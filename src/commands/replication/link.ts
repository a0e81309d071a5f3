import type { Args } from '../../protocol/args';
import type { LinkToReplica } from '../../replication/link-to-replica';
import type { Replication } from '../../replication/replication';
import type { Position } from '../../replication/sync';
import { excerpt, fail, NOT_AN_INTEGER, SYNTAX_ERROR } from '../../support/errors';
import { parseInt64 } from '../../support/numbers/int64';
import { monotonicNow } from '../../support/real-time';
import type { Context } from '../framework/context';
import { family } from '../framework/family';

const SYNC_FLAGS = ['admin', 'noscript', 'no_async_loading', 'no_multi'] as const;
const FAILING_OVER = "NOMASTERLINK Can't SYNC while failing over";
const MAX_HOST_BYTES = 255;

/** What a replica says to its primary. */
export const linkCommands = family('server', [
  {
    name: 'sync',
    arity: 1,
    flags: SYNC_FLAGS,
    since: '1.0.0',
    syntax: '',
    summary: 'Asks for a snapshot, and then every change.',
    run: (context) => attach(context),
  },
  {
    name: 'psync',
    arity: -3,
    flags: SYNC_FLAGS,
    since: '2.8.0',
    syntax: 'replicationid offset [FAILOVER]',
    summary: 'Asks for every change from an offset on, after a snapshot if those are no longer known.',
    run(context) {
      const { args, client, services } = context;
      const [id, offset] = [args.text(), args.next()];
      const takesOver = args.take('FAILOVER') && client.role === 'normal';
      if (takesOver) checkTakeover(services.replication, id);
      const wanted = { id, offset: Number(parseInt64(offset) ?? fail(NOT_AN_INTEGER)) };
      if (takesOver) services.replication.detach();
      attach(context, wanted);
    },
  },
  {
    name: 'replconf',
    arity: -1,
    flags: ['admin', 'noscript', 'loading', 'stale', 'allow_busy'],
    since: '3.0.0',
    syntax: '[option value [option value ...]]',
    summary: 'Tells the primary about a replica, and how far it has got.',
    run({ args, client, reply, services: { replication } }) {
      const replica = replication.primary.replicaAt(client);
      if (args.remaining % 2 !== 0) fail(SYNTAX_ERROR);
      // These two are never answered.
      if (args.take('GETACK')) return;
      if (args.take('ACK')) {
        replica.offset = Math.max(replica.offset, args.integer());
        replica.hasAcknowledged = true;
        if (args.take('FACK')) replica.syncedOffset = Math.max(replica.syncedOffset, args.integer());
        replica.heardAt = monotonicNow();
        return replication.review();
      }
      while (!args.done) configure(replica, args);
      reply.ok();
    },
  },
]);

function checkTakeover({ failover, linkToPrimary, primary }: Replication, id: string): void {
  if (linkToPrimary === undefined) fail("ERR PSYNC FAILOVER can't be sent to a master.");
  if (id !== primary.id) fail('ERR PSYNC FAILOVER replid must match my replid.');
  if (failover.isUnderWay) fail(FAILING_OVER);
}

function attach({ client, services: { replication } }: Context, wanted?: Position): void {
  if (client.role !== 'normal') return;
  const { failover, linkToPrimary, primary } = replication;
  if (failover.isUnderWay) fail(FAILING_OVER);
  if (linkToPrimary && linkToPrimary.state !== 'connected')
    fail("NOMASTERLINK Can't SYNC while not connected with my master");
  primary.attach(client, wanted);
}

function configure(replica: LinkToReplica, args: Args): void {
  const option = args.next();
  if (option.is('LISTENING-PORT')) {
    replica.port = args.integer();
  } else if (option.is('IP-ADDRESS')) {
    const host = args.text();
    // It goes into a line of INFO, which Sentinel acts on.
    if (host.length > MAX_HOST_BYTES || /[^!-~]|[,=]/.test(host))
      fail('ERR REPLCONF ip-address is not a valid address');
    replica.host = host;
  } else if (option.is('CAPA')) {
    // What we send needs none of a replica's capabilities.
    args.next();
  } else if (option.is('RDB-ONLY')) {
    replica.wants = args.integerBetween(0, 1) === 1 ? 'snapshot' : 'stream';
  } else if (option.is('RDB-FILTER-ONLY')) {
    const filter = args.text();
    if (!/^(functions)?$/i.test(filter)) fail(`ERR Unsupported rdb-filter-only option: ${excerpt(filter)}`);
    replica.wantsKeys = false;
    replica.wantsFunctions = filter !== '';
  } else {
    fail(`ERR Unrecognized REPLCONF option: ${excerpt(option)}`);
  }
}
