import type { Family } from '../../engine/command-table';

export const setFamilies: readonly Family[] = [];
