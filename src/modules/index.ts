import type { Module } from '../commands/framework/module';
import { jsonModule } from './json';

/** Every module. Each is a folder beside this file, and this list is all that the rest of the server knows of it. */
export const MODULES: readonly Module[] = [jsonModule];
