import type { VNode } from 'preact';
import type { Reply } from '../server/api';
import type { Bytes } from '../server/bytes';
import { type Info, readInfo } from '../server/info';
import { type Field, Fields } from './fields';
import { Overview } from './overview';

const format = (value: Reply): Bytes =>
  typeof value === 'number' ? value.toLocaleString('en') : String(value ?? 'none');

const fieldsOf = (info: Info): Field[] =>
  Object.entries(info).map(([name, value]) => [name.toLowerCase(), format(value)]);

/** All that a command such as BF.INFO says of a key. */
export function Figures({ command, name }: { command: string; name: Bytes }): VNode {
  return (
    <Overview load={(api) => readInfo(api, command, name)}>{(info) => <Fields fields={fieldsOf(info)} />}</Overview>
  );
}
