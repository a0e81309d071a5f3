import type { EmbeddedServer } from './embed/embedded-server';
import type { EmbeddedCluster } from './groups/cluster/embedded-cluster';

export type { CallReply } from './embed/caller';
export type { ServerClock } from './embed/clock';
export { createServer } from './embed/embedded-server';
export type { CommandEvent, KeyRemovedEvent, ServerEvents } from './embed/events';
export type { Fault, InjectedFault } from './embed/faults';
export type { ServerOptions, ServerSettings } from './embed/options';
export type { ResetOptions } from './embed/reset';
export { type FetchOptions, fetchThrough } from './fetch';
export { createCluster } from './groups/cluster/create.lazy';
export type { ClusterOptions } from './groups/cluster/options';
export type { SlotMove } from './groups/cluster/slot-move';
export type Cluster = EmbeddedCluster;
export type Server = EmbeddedServer;
