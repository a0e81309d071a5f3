import type { Server } from '../dist/index.js';

/** This test file's server. Its clock follows `Date`, and what a test writes is undone when the test ends. */
export declare const server: Server;
