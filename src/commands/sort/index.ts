import type { Family } from '../../engine/command-table';
import { sortCommands } from './sort';

export const sortFamilies: readonly Family[] = [sortCommands];
