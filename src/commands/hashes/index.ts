import type { Family } from '../../engine/command-table';

export const hashFamilies: readonly Family[] = [];
