import type { Family } from '../../engine/command-table';
import { listEditCommands } from './edits';
import { listMoveCommands } from './moves';
import { listPopCommands } from './pops';
import { listReadCommands } from './reads';

export const listFamilies: readonly Family[] = [listEditCommands, listPopCommands, listMoveCommands, listReadCommands];
