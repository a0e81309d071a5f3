import type { Family } from '../../engine/command-table';

export const pubSubFamilies: readonly Family[] = [];
