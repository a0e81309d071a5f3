export const RESPITE_VERSION: string = require('respite/package.json').version;
