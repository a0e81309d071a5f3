import type { Args } from '../../protocol/args';
import type { FailoverPlan } from '../../replication/failover';
import type { Replication } from '../../replication/replication';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { family } from '../framework/family';

export const failoverCommands = family('server', [
  {
    name: 'failover',
    arity: -1,
    flags: ['admin', 'noscript', 'stale'],
    since: '6.2.0',
    syntax: '[TO host port [FORCE]] [ABORT] [TIMEOUT milliseconds]',
    summary: 'Pauses writes until a replica has them all, and then changes places with it.',
    run({ args, engine, reply, services: { replication } }) {
      const { failover } = replication;
      if (engine.cluster.isEnabled)
        fail('ERR FAILOVER not allowed in cluster mode. Use CLUSTER FAILOVER command instead.');
      if (args.remaining === 1 && args.take('ABORT')) {
        if (!failover.isUnderWay) fail('ERR No failover in progress.');
        failover.abort('Failover manually aborted');
      } else {
        const plan = parsePlan(args);
        checkPlan(plan, replication);
        failover.begin(plan);
      }
      reply.ok();
    },
  },
]);

function parsePlan(args: Args): FailoverPlan {
  const plan: FailoverPlan = { isForced: false };
  while (!args.done) {
    if (plan.timeout === undefined && args.remaining > 1 && args.take('TIMEOUT')) {
      plan.timeout = args.integer();
      if (plan.timeout <= 0) fail('ERR FAILOVER timeout must be greater than 0');
    } else if (plan.target === undefined && args.remaining > 2 && args.take('TO')) {
      plan.target = { host: args.text(), port: args.integer() };
    } else if (!plan.isForced && args.take('FORCE')) {
      plan.isForced = true;
    } else {
      fail(SYNTAX_ERROR);
    }
  }
  return plan;
}

function checkPlan({ target, timeout, isForced }: FailoverPlan, replication: Replication): void {
  const { replicas } = replication.primary;
  if (replication.failover.isUnderWay) fail('ERR FAILOVER already in progress.');
  if (replication.linkToPrimary !== undefined) fail('ERR FAILOVER is not valid when server is a replica.');
  if (replicas.length === 0) fail('ERR FAILOVER requires connected replicas.');
  if (isForced && (timeout === undefined || target === undefined))
    fail('ERR FAILOVER with force option requires both a timeout and target HOST and IP.');
  if (target === undefined) return;
  const replica = replicas.find((each) => each.isAt(target));
  if (replica === undefined) fail('ERR FAILOVER target HOST and PORT is not a replica.');
  if (replica.state !== 'online') fail('ERR FAILOVER target replica is not online.');
}
