import type { Family } from '../../engine/command-table';
import { sortedSetAlgebraCommands } from './algebra';
import { sortedSetMemberCommands } from './members';
import { sortedSetPopCommands } from './pops';
import { sortedSetRangeCommands } from './ranges';

export const sortedSetFamilies: readonly Family[] = [
  sortedSetMemberCommands,
  sortedSetRangeCommands,
  sortedSetPopCommands,
  sortedSetAlgebraCommands,
];
