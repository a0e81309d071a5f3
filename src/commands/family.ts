import type { Call } from '../engine/call';
import type { Declaration, Group } from '../engine/command';
import type { Family } from '../engine/command-table';
import type { Services } from './services';

export type Context = Call<Services>;
export type CommandDeclaration = Declaration<Services>;

export function family(group: Group, declarations: readonly CommandDeclaration[]): Family {
  return { group, declarations };
}
