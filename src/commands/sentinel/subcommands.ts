import { excerpt, fail } from '../../support/errors';
import { checkGlob, globMatches } from '../../support/glob';
import type { CommandDeclaration, Context } from '../framework/family';
import { helpFor } from '../framework/help';
import { unsupported } from '../framework/unsupported';
import { describePeer, describePrimary, describeReplica } from './describe';
import { RULES, type Rule, type SentinelView } from './view';

const ADMIN = { flags: ['admin'], since: '2.8.4' } as const;
const BY_NAME = { ...ADMIN, arity: 3, syntax: 'master-name' } as const;
const BARE = { ...ADMIN, arity: 2, syntax: '' } as const;
const ONE_PRIMARY = 'a group watches the one primary that it was created with';

/** Options that Redis has, about polling and scripts. */
const UNBUILT_OPTIONS = [
  ...['auth-pass', 'auth-user', 'notification-script', 'client-reconfig-script'],
  ...['rename-command', 'master-reboot-down-after-period'],
];

export function sentinelSubcommands(view: SentinelView): CommandDeclaration[] {
  return [
    ...queries(view),
    ...controls(view),
    unsupported('sentinel|monitor', 6, '2.8.4', ['admin'], ONE_PRIMARY),
    unsupported('sentinel|remove', 3, '2.8.4', ['admin'], ONE_PRIMARY),
    unsupported('sentinel|config', -4, '6.2.0', ['admin'], "a group's sentinels have no links to configure"),
    unsupported('sentinel|debug', -2, '7.0.0', ['admin'], "a group's sentinels don't poll"),
    unsupported('sentinel|info-cache', -3, '3.2.0', ['admin'], 'ask the servers themselves for INFO'),
    unsupported('sentinel|simulate-failure', -3, '3.2.0', ['admin'], 'stop the sentinel instead'),
    helpFor('sentinel', '6.2.0'),
  ];
}

function queries(view: SentinelView): CommandDeclaration[] {
  const listReplicas = (context: Context): void => {
    takeName(context, view);
    const announced = view.replicas.filter(({ isAnnounced }) => isAnnounced);
    context.reply.value(announced.map((replica) => describeReplica(view, context.now, replica)));
  };
  return [
    {
      ...BY_NAME,
      name: 'sentinel|get-master-addr-by-name',
      summary: "Gives the primary's host and port.",
      run({ args, reply }) {
        if (args.text() === view.name) reply.bulks([view.primary.host, String(view.primary.port)]);
        else reply.nullArray();
      },
    },
    {
      ...BARE,
      name: 'sentinel|masters',
      summary: 'Describes every primary that is watched.',
      run: ({ now, reply }) => reply.value([describePrimary(view, now)]),
    },
    {
      ...BY_NAME,
      name: 'sentinel|master',
      summary: 'Describes a primary.',
      run(context) {
        takeName(context, view);
        context.reply.value(describePrimary(view, context.now));
      },
    },
    { ...BY_NAME, name: 'sentinel|replicas', since: '5.0.0', summary: 'Describes its replicas.', run: listReplicas },
    { ...BY_NAME, name: 'sentinel|slaves', summary: 'The older name of REPLICAS.', run: listReplicas },
    {
      ...BY_NAME,
      name: 'sentinel|sentinels',
      summary: 'Describes the other sentinels that watch it.',
      run(context) {
        takeName(context, view);
        context.reply.value(view.peers.map((peer) => describePeer(view, context.now, peer)));
      },
    },
    {
      ...BY_NAME,
      name: 'sentinel|ckquorum',
      summary: 'Checks that enough sentinels are up for a failover.',
      run(context) {
        takeName(context, view);
        context.reply.status(checkQuorum(view));
      },
    },
    {
      ...ADMIN,
      name: 'sentinel|is-master-down-by-addr',
      arity: 6,
      syntax: 'ip port current-epoch runid',
      summary: 'Says whether the primary at an address is down. It casts no vote.',
      run({ args, reply }) {
        const [host, port] = [args.text(), args.integer(), args.integer()];
        const { primary } = view;
        reply.value([
          Number(primary.host === host && primary.port === port && primary.downSince !== undefined),
          '*',
          0,
        ]);
      },
    },
    {
      ...BARE,
      name: 'sentinel|myid',
      since: '6.2.0',
      summary: "Gives this sentinel's id.",
      run: ({ engine, reply }) => reply.bulk(engine.runId),
    },
    {
      ...BARE,
      name: 'sentinel|pending-scripts',
      summary: 'Lists the notification scripts that are waiting to run, of which there are never any.',
      run: ({ reply }) => reply.array(0),
    },
  ];
}

function controls(view: SentinelView): CommandDeclaration[] {
  return [
    {
      ...BY_NAME,
      name: 'sentinel|failover',
      summary: 'Promotes a replica, without asking the other sentinels.',
      run(context) {
        takeName(context, view);
        if (view.isFailingOver) fail('INPROG Failover already in progress');
        if (!view.beginFailover()) fail('NOGOODSLAVE No suitable replica to promote');
        context.reply.ok();
      },
    },
    {
      ...ADMIN,
      name: 'sentinel|set',
      arity: -5,
      syntax: 'master-name option value [option value ...]',
      summary: 'Changes the rules for a failover, on every sentinel of the group.',
      run(context) {
        takeName(context, view);
        const changes: [Rule, number][] = [];
        while (!context.args.done) changes.push(parseChange(context));
        for (const [rule, value] of changes) view.setRule(rule, value);
        context.reply.ok();
      },
    },
    {
      ...BY_NAME,
      name: 'sentinel|reset',
      syntax: 'pattern',
      summary: 'Discovers the replicas and sentinels of the matching primaries again.',
      run({ args, reply }) {
        const matches = globMatches(checkGlob(args.text()), view.name);
        if (matches) view.rediscover();
        reply.flag(matches);
      },
    },
    {
      ...BARE,
      name: 'sentinel|flushconfig',
      summary: 'Does nothing, since a group keeps no file.',
      run: ({ reply }) => reply.ok(),
    },
  ];
}

function takeName({ args }: Context, { name }: SentinelView): void {
  if (args.text() !== name) fail('ERR No such master with that name');
}

function parseChange({ args }: Context): [Rule, number] {
  const option = excerpt(args.next());
  const name = option.toLowerCase();
  if (UNBUILT_OPTIONS.includes(name)) fail(`ERR SENTINEL SET ${name} is not supported: a group's sentinels don't poll`);
  const rule = RULES.find((each) => each === name);
  if (rule === undefined || args.done) fail(`ERR Unknown option or number of arguments for SENTINEL SET '${option}'`);
  const value = excerpt(args.words[args.count - args.remaining]);
  const invalid = `ERR Invalid argument '${value}' for SENTINEL SET '${option}'`;
  return [rule, args.integerBetween(1, Number.MAX_SAFE_INTEGER, invalid)];
}

function checkQuorum({ peers, rules }: SentinelView): string {
  const usable = 1 + peers.filter(({ downSince }) => downSince === undefined).length;
  const lacks = [
    ...(usable < rules.quorum ? ['the specified quorum for this master'] : []),
    ...(usable * 2 <= peers.length + 1 ? ['the majority and authorize a failover'] : []),
  ].map((goal) => `Not enough available Sentinels to reach ${goal}`);
  if (lacks.length > 0) fail(`NOQUORUM ${usable} usable Sentinels. ${lacks.join('. ')}`);
  return `OK ${usable} usable Sentinels. Quorum and failover authorization can be reached`;
}
