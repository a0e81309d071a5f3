import type { Family } from '../../engine/command-table';
import { claimCommands } from './claims';
import { deletionCommands } from './deletion';
import { entryCommands } from './entries';
import { groupCommands } from './groups';
import { idempotencyCommands } from './idempotency';
import { streamInfoCommands } from './info';
import { nackCommands } from './nack';
import { pendingCommands } from './pending';
import { readCommands } from './reads';

export const streamFamilies: readonly Family[] = [
  entryCommands,
  deletionCommands,
  readCommands,
  groupCommands,
  pendingCommands,
  claimCommands,
  nackCommands,
  idempotencyCommands,
  streamInfoCommands,
];
