/** Every known way in which an older Redis differs from 8.8. The differential tester consults nothing else. */
import { rankOf } from '../src/support/release';
import { formatCommand } from './format/quoting';

interface Difference {
  /** The first version that behaves as 8.8 does. There is none if Respite differs on purpose. */
  since?: string;
  /** The first version that differs, if those before it behave as 8.8 does. */
  from?: string;
  what: string;
  /** The commands concerned, as a case file would spell them. They aren't sent, unless `ignore` is given. */
  commands: RegExp;
  /** The part of their replies, in case file notation, to leave out of the comparison. */
  ignore?: RegExp;
  /** A server pinned with `redis-version` answers as the older one, so two servers of one release can be compared. */
  imitated?: boolean;
  /** The module that has the commands, as MODULE LIST names it. A server without it is never sent them. */
  module?: string;
  /** It shows only on the nodes of a cluster. */
  inCluster?: boolean;
}

/** Commands or options that came with a release. A pinned server refuses them as the older one does. */
function added(since: string, commands: RegExp, module?: string): Difference {
  return { since, what: 'New commands or options', commands, imitated: true, module };
}

const DIFFERENCES: Difference[] = [
  added('8.0', /^[BC]F\./i, 'bf'),
  added('8.0', /^FT\./i, 'search'),
  {
    what: "Respite keeps Redis Stack's error for dropping a missing index",
    commands: /^FT\.DROPINDEX /i,
    ignore: /(?<=^-).*(no such index|unknown index name).*/i,
  },
  added('8.0', /^JSON\./i, 'ReJSON'),
  added('8.0', /^(CMS|TOPK|TDIGEST)\./i, 'bf'),
  added('8.0', /^TS\./i, 'timeseries'),
  added('8.0', /^V(ADD|CARD|DIM|EMB|[GS]ETATTR|INFO|ISMEMBER|LINKS|RANDMEMBER|REM|SIM)\b/i, 'vectorset'),
  added('8.4', /^VRANGE\b/i, 'vectorset'),
  added('8.2', /^BITOP (DIFF1?|ANDOR|ONE)\b/i),
  added('8.4', /^(DELEX|DIGEST|MSETEX)\b|^SET .* IFD?(EQ|NE)\b/i),
  added('8.8', /^INCREX\b|^Z(UNION|INTER).* AGGREGATE COUNT/i),
  {
    since: '8.0',
    what: 'Coordinates print in their shortest form',
    commands: /^GEO(POS |.* WITHCOORD)/i,
    imitated: true,
  },
  {
    from: '8.0',
    since: '8.8',
    what: 'A bound of a score range may again start with a space, or be hexadecimal',
    commands: /^Z\w*(COUNT|RANGE)\w* .*(" 1"|0x)/i,
  },
  { from: '8.0', since: '8.8', what: 'SORT refuses an empty weight', commands: /^SORT(_RO)? (?!.* ALPHA)/i },
  {
    since: '8.0',
    what: "SORT takes patterns that keep to its key's slot",
    commands: /^SORT(_RO)? .*\b(GET|BY(?! nosort)) /i,
    inCluster: true,
  },
  { since: '8.8', what: 'COPY finds another database out of range', commands: /^COPY .* DB /i, inCluster: true },
  {
    since: '8.8',
    what: 'A search by radius is routed by its first STORE, not its last',
    commands: /^GEORADIUS.* STORE.* STORE/i,
    inCluster: true,
  },
  { since: '8.10', what: 'Unions and differences can be counted', commands: /^S(UNION|DIFF)CARD\b/i },
  added('8.8', /^AR[A-Z]+\b/i),
  { since: '7.2', what: "A user's command rules are listed as they were given", commands: /^ACL GETUSER /i },
  {
    since: '7.2',
    what: 'A denial names the user',
    commands: /^ACL DRYRUN /i,
    ignore: /(This user|User \S+)(?= has no permissions)/,
  },
  { since: '7.4', what: 'A missing key no longer hides a bad range', commands: /^BIT(POS|COUNT) /i },
  { since: '7.2', what: 'LPOS and LREM refuse -2^63', commands: /^(LPOS|LREM) .*-9223372036854775808/i },
  {
    since: '7.2',
    what: 'A sorted set known to be large starts in the large form, which keeps -0',
    commands: /^ZRANGESTORE (?!.* BY(SCORE|LEX))/i,
  },
  added('7.2', /^Z(REV)?RANK( ("(\\.|[^"\\])*"|[^" ])\S*){3}/i),
  {
    since: '7.2',
    what: 'Scores print in their shortest form, not with 17 digits',
    commands: /^Z(ADD|INCRBY) .*(0\.[12]|e-5|e20|\d{10})/i,
  },
  added('7.4', /^H(P?EXPIRE(AT|TIME)?|P?TTL|PERSIST)\b/i),
  { since: '7.4', what: 'HSCAN takes NOVALUES', commands: /^HSCAN .* NOVALUES/i },
  {
    since: '7.2',
    what: 'Reading or claiming creates the consumer even when it gets nothing',
    commands: /^X(READGROUP|CLAIM|AUTOCLAIM) (?!.* known )/i,
  },
  { since: '7.2', what: 'XSETID refuses an id below the greatest deleted', commands: /^XSETID /i },
  {
    since: '7.2',
    what: 'An error quotes the name of XREAD',
    commands: /^XREAD /i,
    ignore: /(?<=Unbalanced )\S+/,
  },
  { since: '8.0', what: 'XREAD + gives the last entry that is left', commands: /^XREAD .* "?\+"?( |$)/i },
  { since: '8.0', what: 'An error of XREAD mentions +', commands: /^XREAD /i, ignore: /(?<=an ID), '\+',/ },
  {
    since: '8.2',
    what: "A group's count of entries read is capped, and allows for trims",
    commands: /^XINFO /i,
    ignore: /, "(entries-read|lag)"[,:] (-?\d+|nil)/g,
  },
  { since: '8.2', what: 'Deleting can mind groups', commands: /^X(DELEX|ACKDEL)\b|^XTRIM .* (KEEPREF|DELREF|ACKED)/i },
  { since: '8.4', what: 'XREADGROUP takes CLAIM', commands: /^XREADGROUP .* CLAIM /i },
  { since: '8.6', what: 'Streams have idempotent producers', commands: /^XCFGSET\b/i },
  {
    since: '8.6',
    what: 'XINFO reports on idempotent producers',
    commands: /^XINFO /i,
    ignore: /, "(idmp|[pi]ids)-\w+"[,:] \d+/g,
  },
  { since: '8.8', what: 'Pending entries can be released', commands: /^XNACK\b/i },
  { since: '8.8', what: 'XINFO counts released entries', commands: /^XINFO /i, ignore: /, "nacked-count"[,:] \d+/g },
  {
    since: '7.2',
    what: 'Stream consumers have an active time',
    commands: /^XINFO /i,
    ignore: /, "(active-time|inactive)"[,:] (-?\d+|integer\("\?"\))/g,
  },
];

interface Circumstances {
  /** The modules that every server has. By default, all that came with its version. */
  modules?: string[];
  /** The servers are all of one release, or pinned to it. */
  sameRelease?: boolean;
  isCluster?: boolean;
}

/** What can be compared between servers of the given versions. */
export class CommonGround {
  private readonly differences: Difference[];

  constructor(versions: string[], { modules, sameRelease, isCluster }: Circumstances = {}) {
    this.differences = DIFFERENCES.filter(({ since, from = '0.0', imitated, module, inCluster }) => {
      if (inCluster && !isCluster) return false;
      if (module && modules && !modules.includes(module)) return true;
      if (imitated && sameRelease) return false;
      return versions.map(rankOf).some((rank) => rank >= rankOf(from) && (since === undefined || rank < rankOf(since)));
    });
  }

  allows(args: string[]): boolean {
    return this.concerning(args).every(({ ignore }) => ignore);
  }

  trim(args: string[], reply: string): string {
    return this.concerning(args).reduce((text, { ignore }) => (ignore ? text.replace(ignore, '') : text), reply);
  }

  private concerning(args: string[]): Difference[] {
    if (this.differences.length === 0) return [];
    const line = formatCommand(args);
    return this.differences.filter(({ commands }) => commands.test(line));
  }
}
