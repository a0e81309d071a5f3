import { failoverCommands } from './failover';
import { linkCommands } from './link';
import { roleCommands } from './roles';
import { waitCommands } from './waits';

export const replicationFamilies = [linkCommands, roleCommands, failoverCommands, waitCommands];
