#!/usr/bin/env node
// `respite-server` has a file of its own because npm's shims on Windows don't pass on the name they were run by.
import { standIn } from './cli/drop-in';
import { exitWith } from './cli/exit';

exitWith(standIn(process.argv.slice(2)));
