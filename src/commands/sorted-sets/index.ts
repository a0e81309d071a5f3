import type { Family } from '../../engine/command-table';

export const sortedSetFamilies: readonly Family[] = [];
