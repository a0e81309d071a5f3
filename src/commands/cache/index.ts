import { inspectionCommands } from './inspection';
import { lifetimeCommands } from './lifetimes';
import { readThroughCommands } from './read-through';

export const cacheFamilies = [inspectionCommands, lifetimeCommands, readThroughCommands];
