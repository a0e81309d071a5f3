import type { Declaration, Group } from '../../engine/command';
import type { Family } from '../../engine/command-table';
import type { Context } from './context';

export type { Context };
export type CommandDeclaration = Declaration<Context>;

/** The tips of a command that a cluster client must send to all nodes. */
export const ON_EVERY_NODE = ['request_policy:all_nodes', 'response_policy:all_succeeded'];

export function family(group: Group, declarations: readonly CommandDeclaration[]): Family {
  return { group, declarations };
}

export function inCapitals({ group, declarations }: Family): Family {
  return { group, declarations: declarations.map((each) => ({ ...each, isInCapitals: true })) };
}
