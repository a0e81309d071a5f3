import type { Family } from '../../engine/command-table';

export const geoFamilies: readonly Family[] = [];
