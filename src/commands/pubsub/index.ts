import type { Family } from '../../engine/command-table';
import { introspectionCommands } from './introspection';
import { publishingCommands } from './publishing';
import { subscriptionCommands } from './subscriptions';

export const pubSubFamilies: readonly Family[] = [subscriptionCommands, publishingCommands, introspectionCommands];
