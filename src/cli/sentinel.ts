import { createSentinel } from '../groups/sentinel/create.lazy';
import type { EmbeddedSentinelGroup } from '../groups/sentinel/embedded-group';
import type { SentinelOptions } from '../groups/sentinel/options';
import { GroupArguments } from './group-arguments';
import { type MemberRow, serveGroup } from './serve-group';
import { isHelpFlag, printUsage } from './usage';

const DEFAULT_PORT = 26_379;

/** `respite sentinel`: serves a primary, its replicas and their sentinels until a signal stops them. */
export async function sentinel(args: readonly string[]): Promise<number> {
  if (args.some(isHelpFlag)) return printUsage('sentinel');
  const flags = new GroupArguments('sentinel', args, [
    ...(['port', 'bind', 'name', 'replicas', 'sentinels'] as const),
    ...(['quorum', 'down-after-milliseconds', 'sentinel-pass'] as const),
  ]);
  const options: SentinelOptions = {
    port: flags.number('port') ?? DEFAULT_PORT,
    host: flags.text('bind'),
    name: flags.text('name'),
    replicas: flags.number('replicas'),
    sentinels: flags.number('sentinels'),
    quorum: flags.number('quorum'),
    downAfterMilliseconds: flags.number('down-after-milliseconds'),
    sentinelSettings: { requirepass: flags.text('sentinel-pass') ?? '' },
    ...(await flags.forServers()),
  };
  return serveGroup(() => createSentinel(options), describeMembers);
}

function describeMembers({ sentinels, primary, replicas }: EmbeddedSentinelGroup): MemberRow[] {
  return [
    ...sentinels.map((server): MemberRow => ['sentinel', server]),
    ['primary', primary],
    ...replicas.map((server): MemberRow => ['replica', server]),
  ];
}
