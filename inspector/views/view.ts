import type { ComponentChildren } from 'preact';
import type { Api } from '../server/api';
import type { Bytes } from '../server/bytes';

/** How the page shows one type of value. */
export interface View {
  /** The type's name in the list of keys. */
  readonly label: string;
  /** How much the key holds, such as "3 fields". */
  measure?(api: Api, name: Bytes): Promise<string>;
  Body(props: { name: Bytes }): ComponentChildren;
}
