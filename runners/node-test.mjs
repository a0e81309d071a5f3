import { afterEach, beforeEach } from 'node:test';
import { setUpNodeTest } from '../dist/testing.js';

export const server = await setUpNodeTest({ beforeEach, afterEach });
