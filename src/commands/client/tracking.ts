import type { Tracker } from '../../engine/client';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { type Context, family } from '../framework/family';
import { FLAGS } from './flags';

const SWITCH_NOTE = 'before disabling tracking for this client, and then re-enabling it with a different mode.';
/** Each new prefix is compared with every other, and each write with them all. */
const MAX_PREFIXES = 4096;

interface Options {
  redirect: number;
  readonly prefixes: string[];
  readonly switches: Set<'BCAST' | 'OPTIN' | 'OPTOUT' | 'NOLOOP'>;
}

/** Client-side caching. */
export const trackingCommands = family('connection', [
  {
    name: 'client|tracking',
    arity: -3,
    flags: FLAGS,
    since: '6.0.0',
    syntax: '<ON | OFF> [REDIRECT client-id] [PREFIX prefix [PREFIX prefix ...]] [BCAST] [OPTIN] [OPTOUT] [NOLOOP]',
    summary: 'Asks to be told when keys change that this connection has read, or that have certain prefixes.',
    run(context) {
      const { args, client, engine, reply } = context;
      const state = args.next();
      const options = parseOptions(context);
      if (state.is('ON')) engine.tracking.enable(client, trackerFor(options, client.tracker));
      else if (state.is('OFF')) engine.tracking.release(client);
      else fail(SYNTAX_ERROR);
      reply.ok();
    },
  },
  {
    name: 'client|caching',
    arity: 3,
    flags: FLAGS,
    since: '6.0.0',
    syntax: '<YES | NO>',
    summary: "Opts the next command's keys in to tracking, or out of it.",
    run({ args, client: { tracker }, reply }) {
      if (tracker === undefined) {
        fail(
          'ERR CLIENT CACHING can be called only when the client is in tracking mode with OPTIN or OPTOUT mode enabled',
        );
      }
      const answer = args.oneOf(['YES', 'NO']);
      const mode = answer === 'YES' ? 'OPTIN' : 'OPTOUT';
      if (tracker.mode !== mode)
        fail(`ERR CLIENT CACHING ${answer} is only valid when tracking is enabled in ${mode} mode.`);
      tracker.isFlipped = true;
      reply.ok();
    },
  },
  {
    name: 'client|getredir',
    arity: 2,
    flags: FLAGS,
    since: '6.0.0',
    syntax: '',
    summary: "Says which connection gets this one's invalidations: 0 for itself, and -1 if it isn't tracking.",
    run: ({ client, reply }) => reply.integer(client.tracker?.redirect ?? -1),
  },
  {
    name: 'client|trackinginfo',
    arity: 2,
    flags: FLAGS,
    since: '6.2.0',
    syntax: '',
    summary: "Describes this connection's tracking.",
    run({ client: { tracker }, reply }) {
      const flags = [
        tracker ? 'on' : 'off',
        tracker?.mode?.toLowerCase(),
        tracker?.isFlipped && (tracker.mode === 'OPTIN' ? 'caching-yes' : 'caching-no'),
        tracker?.skipsOwnChanges && 'noloop',
        tracker?.isRedirectBroken && 'broken_redirect',
      ].filter((flag) => typeof flag === 'string');
      reply.map(3);
      reply.bulk('flags');
      reply.set(flags.length);
      for (const value of [...flags, 'redirect', tracker?.redirect ?? -1, 'prefixes', tracker?.prefixes ?? []])
        reply.value(value);
    },
  },
]);

function parseOptions({ args, engine }: Context): Options {
  const options: Options = { redirect: 0, prefixes: [], switches: new Set() };
  while (!args.done) {
    if (args.remaining > 1 && args.take('REDIRECT')) {
      if (options.redirect !== 0) fail('ERR A client can only redirect to a single other client');
      options.redirect = args.integer();
      if (!engine.clients.has(options.redirect)) fail('ERR The client ID you want redirect to does not exist');
    } else if (args.take('PREFIX')) {
      options.prefixes.push(args.text());
    } else {
      options.switches.add(args.oneOf(['BCAST', 'OPTIN', 'OPTOUT', 'NOLOOP']));
    }
  }
  return options;
}

/** A client that is tracking already may add prefixes, but not change its mode. */
function trackerFor({ redirect, prefixes, switches }: Options, current: Tracker | undefined): Tracker {
  const [mode, rival] = (['BCAST', 'OPTIN', 'OPTOUT'] as const).filter((name) => switches.has(name));
  if (mode !== 'BCAST' && prefixes.length > 0) fail('ERR PREFIX option requires BCAST mode to be enabled');
  if (current && (current.mode === 'BCAST') !== (mode === 'BCAST'))
    fail(`ERR You can't switch BCAST mode on/off ${SWITCH_NOTE}`);
  if (rival)
    fail(
      mode === 'BCAST'
        ? 'ERR OPTIN and OPTOUT are not compatible with BCAST'
        : "ERR You can't use both OPTIN and OPTOUT",
    );
  if (mode && current?.mode && mode !== current.mode) fail(`ERR You can't switch OPTIN/OPTOUT mode ${SWITCH_NOTE}`);
  const existing = current?.prefixes ?? [];
  checkPrefixes(prefixes, existing);
  const added = mode === 'BCAST' && prefixes.length === 0 ? [''] : prefixes;
  return {
    mode,
    redirect,
    prefixes: [...new Set([...existing, ...added])].sort(),
    skipsOwnChanges: switches.has('NOLOOP'),
    isFlipped: false,
    isRedirectBroken: false,
  };
}

function checkPrefixes(prefixes: readonly string[], existing: readonly string[]): void {
  if (prefixes.length + existing.length > MAX_PREFIXES) fail(`ERR a client may track at most ${MAX_PREFIXES} prefixes`);
  for (const [at, prefix] of prefixes.entries()) {
    for (const [others, whose] of [
      [existing, 'an existing'],
      [prefixes.slice(at + 1), 'another provided'],
    ] as const) {
      const other = others.find((each) => each.startsWith(prefix) || prefix.startsWith(each));
      if (other === undefined) continue;
      fail(
        `ERR Prefix '${prefix}' overlaps with ${whose} prefix '${other}'. Prefixes for a single client must not overlap.`,
      );
    }
  }
}
