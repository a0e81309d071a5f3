import type { Family } from '../../engine/command-table';

export const streamFamilies: readonly Family[] = [];
