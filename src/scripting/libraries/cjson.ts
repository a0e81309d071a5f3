import { type Lua, type LuaFunction, LuaType } from '../lua/lua';
import { JsonDecoder } from './json-decoder';
import { JsonEncoder } from './json-encoder';
import type { JsonSettings } from './json-settings';

const INT_MAX = 2 ** 31 - 1;

type Named<Type> = { [Name in keyof JsonSettings]: JsonSettings[Name] extends Type ? Name : never }[keyof JsonSettings];

/** Lua CJSON 2.1. `scriptState` gives the settings of the script that is running. */
export function openCjson(lua: Lua, scriptState: { json: JsonSettings }): void {
  const integer = (name: Named<number>, min: number, max: number, argument = 1): void => {
    if (!lua.isAbsent(argument)) {
      const value = Math.trunc(lua.checkNumber(argument));
      if (!(value >= min && value <= max)) lua.raiseAbout(1, `expected integer between ${min} and ${max}`);
      scriptState.json = { ...scriptState.json, [name]: value };
    }
    lua.pushNumber(scriptState.json[name]);
  };
  const choice = (name: Named<boolean | 'null'>, words: readonly string[] = ['off', 'on']): void => {
    if (!lua.isAbsent(1)) {
      const word = lua.type(1) === LuaType.BOOLEAN ? words[Number(lua.boolean(1))] : lua.checkBytes(1).toString();
      if (!words.includes(word)) lua.raiseAbout(1, `invalid option '${word}'`);
      scriptState.json = { ...scriptState.json, [name]: word === 'null' ? word : word === 'on' };
    }
    const value = scriptState.json[name];
    if (value === 'null') lua.pushText(value);
    else lua.pushBoolean(value);
  };
  lua.setFunctions({
    encode: ofOneArgument(() => new JsonEncoder(lua, scriptState.json).encode()),
    decode: ofOneArgument(() => new JsonDecoder(lua, scriptState.json, lua.checkBytes(1).toString()).decode()),
    encode_max_depth: setting(1, () => integer('encodeMaxDepth', 1, INT_MAX)),
    decode_max_depth: setting(1, () => integer('decodeMaxDepth', 1, INT_MAX)),
    encode_number_precision: setting(1, () => integer('precision', 1, 14)),
    encode_keep_buffer: setting(1, () => choice('keepsBuffer')),
    encode_invalid_numbers: setting(1, () => choice('encodesInvalidNumbers', ['off', 'on', 'null'])),
    decode_invalid_numbers: setting(1, () => choice('decodesInvalidNumbers')),
    encode_sparse_array: setting(3, () => {
      choice('convertsSparse');
      integer('sparseRatio', 0, INT_MAX, 2);
      integer('sparseSafe', 0, INT_MAX, 3);
    }),
  });
  lua.pushNull();
  lua.setField(-2, 'null');
  lua.setTexts({ _NAME: 'cjson', _VERSION: '2.1.0' });
}

function ofOneArgument(run: LuaFunction): LuaFunction {
  return (lua) => (lua.top === 1 ? run(lua) : lua.raiseAbout(1, 'expected 1 argument'));
}

/** A function that changes up to `count` settings, and returns them all. */
function setting(count: number, apply: () => void): LuaFunction {
  return (lua) => {
    if (lua.top > count) lua.raiseAbout(count + 1, 'found too many arguments');
    lua.top = count;
    apply();
    return count;
  };
}
