// What the entry points in runners/ load. It is no part of the public API.
export { watchNetwork } from './testing/network';
