import type { Family } from '../../engine/command-table';
import { hashBatchCommands } from './batches';
import { hashExpiryCommands } from './expiry';
import { hashReadCommands } from './reads';
import { hashWriteCommands } from './writes';

export const hashFamilies: readonly Family[] = [
  hashReadCommands,
  hashWriteCommands,
  hashExpiryCommands,
  hashBatchCommands,
];
