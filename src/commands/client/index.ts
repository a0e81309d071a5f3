import { controlCommands } from './control';
import { identityCommands } from './identity';
import { trackingCommands } from './tracking';

export const clientFamilies = [identityCommands, controlCommands, trackingCommands];
