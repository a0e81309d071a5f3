import type { Family } from '../../engine/command-table';

export const listFamilies: readonly Family[] = [];
