import { formatAddress } from '../support/address';
import { versionText } from './help';
import { ignoreHangUps } from './signals';

interface Member {
  readonly host: string;
  readonly port: number;
}

export type MemberRow = readonly [role: string, member: Member];

export function addressOf({ host, port }: Member): string {
  return formatAddress(host, port);
}

/** Starts a cluster or a Sentinel group, lists its members, and closes it when a signal comes. */
export async function serveGroup<Group extends { close(): Promise<void> }>(
  start: () => Promise<Group>,
  describe: (group: Group) => MemberRow[],
): Promise<number> {
  ignoreHangUps();
  // Before the start, so that an early signal also leaves no files behind.
  const signalled = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
  const group = await start();
  try {
    const lines = describe(group).map(([role, member]) => `  ${role.padEnd(8)}  ${addressOf(member)}`);
    console.log([versionText(), ...lines, 'Ready to accept connections'].join('\n'));
    await signalled;
  } finally {
    await group.close();
  }
  return 0;
}
