import type { Api, Reply } from './api';
import { pairs } from './batches';
import type { Bytes } from './bytes';

export type Info = Readonly<Record<string, Reply>>;

/** Runs a command that describes a key in names and values, such as BF.INFO. */
export async function readInfo(api: Api, command: string, name: Bytes): Promise<Info> {
  return Object.fromEntries(pairs(await api.read<Reply[]>(command, name)));
}
