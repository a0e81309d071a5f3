import type { EmbeddedServer } from './embed/embedded-server';

export type { CallReply } from './embed/caller';
export type { ServerClock } from './embed/clock';
export { createServer } from './embed/embedded-server';
export type { CommandEvent, KeyRemovedEvent, ServerEvents } from './embed/events';
export type { Fault, InjectedFault } from './embed/faults';
export type { ServerOptions, ServerSettings } from './embed/options';
export type { ResetOptions } from './embed/reset';
export { type FetchOptions, fetchThrough } from './fetch';
export type Server = EmbeddedServer;
