import type { Family } from '../../engine/command-table';

export const sortFamilies: readonly Family[] = [];
