import type { Family } from '../../engine/command-table';

export const bitmapFamilies: readonly Family[] = [];
