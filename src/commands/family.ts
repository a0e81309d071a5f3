import type { Declaration, Group } from '../engine/command';
import type { Family } from '../engine/command-table';
import type { Context } from './context';

export type { Context };
export type CommandDeclaration = Declaration<Context>;

export function family(group: Group, declarations: readonly CommandDeclaration[]): Family {
  return { group, declarations };
}
