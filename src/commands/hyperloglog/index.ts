import type { Family } from '../../engine/command-table';

export const hyperLogLogFamilies: readonly Family[] = [];
