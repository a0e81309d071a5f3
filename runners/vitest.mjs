import { createRequire } from 'node:module';
import { beforeEach } from 'vitest';

// Vitest transforms what a set-up file imports, unless it is under node_modules. `require` always gets it as it is.
const { setUpVitest } = createRequire(import.meta.url)('../dist/testing.js');

export const server = await setUpVitest(beforeEach);
