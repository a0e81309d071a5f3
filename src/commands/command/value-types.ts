import type { Command } from '../../engine/command';

type ValueType = 'string' | 'integer' | 'double' | 'unix-time' | 'pattern';

const INTEGER_NAME = new RegExp(
  '^(bits?|client-id|config-epoch|count|cursor|(destination-)?db|decrement|entries-(added|read)|frequency|index\\d?|' +
    '(min-match-)?len|limit|min-idle-time|ms|(milli)?seconds|num.+|offset|port|protover|rank|(start-|end-)?slot|' +
    'ttl|version)$',
);
const DOUBLE_NAME = /^(height|latitude|longitude|radius|score|weight|width)$/;

/** What a value in a command's syntax holds. Syntaxes name their values consistently, so the name nearly always says. */
export function typeOfValue(name: string, command: Command): ValueType {
  const { group } = command;
  switch (name) {
    case 'start':
    case 'stop':
    case 'end':
      return group === 'stream' || command.name === 'zrange' ? 'string' : 'integer';
    case 'min':
    case 'max':
      return /byscore|zcount/.test(command.name) ? 'double' : 'string';
    case 'increment':
      return /float|zincrby/.test(command.name) ? 'double' : 'integer';
    case 'timeout':
      return group === 'list' || group === 'sorted-set' ? 'double' : 'integer';
    case 'value':
      return group === 'bitmap' ? 'integer' : 'string';
    case 'pattern':
      return 'pattern';
    default:
      if (name.startsWith('unix-time')) return 'unix-time';
      if (DOUBLE_NAME.test(name)) return 'double';
      return INTEGER_NAME.test(name) ? 'integer' : 'string';
  }
}
