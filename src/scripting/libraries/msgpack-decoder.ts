import type { Bytes } from '../../support/bytes';
import type { Lua } from '../lua/lua';

/** Beyond this, JavaScript's stack might end before Lua's. */
const MAX_DEPTH = 2000;

/** Pushes the values in a Lua string, which must stay on the stack. Like cmsgpack, it knows no binary or extension types. */
export class MessagePackDecoder {
  /** Addresses in Lua's memory, where strings never move. */
  private readonly start: number;
  private readonly end: number;
  private at: number;
  private depth = 0;

  constructor(
    private readonly lua: Lua,
    input: Bytes,
    offset: number,
  ) {
    this.start = input.start;
    this.end = input.end;
    this.at = input.start + offset;
  }

  get done(): boolean {
    return this.at >= this.end;
  }

  get offset(): number {
    return this.at - this.start;
  }

  /** Pushes up to `limit` values, and says how many there were. */
  values(limit: number): number {
    let count = 0;
    for (; count < limit && !this.done; count++) this.value();
    return count;
  }

  private value(): void {
    const { lua } = this;
    if (this.depth > MAX_DEPTH || !lua.reserve(2)) {
      lua.raise('stack overflow (too many return values at once; use unpack_one or unpack_limit instead.)');
    }
    const tag = lua.machine.heap[this.take(1)];
    if (tag < 0x80 || tag >= 0xe0) lua.pushNumber((tag << 24) >> 24);
    else if (tag < 0x90) this.map(tag & 0x0f);
    else if (tag < 0xa0) this.array(tag & 0x0f);
    else if (tag < 0xc0) this.string(tag & 0x1f);
    else if (tag === 0xc0) lua.pushNil();
    else if (tag === 0xc2 || tag === 0xc3) lua.pushBoolean(tag === 0xc3);
    else if (tag === 0xca) lua.pushNumber(lua.machine.heap.readFloatBE(this.take(4)));
    else if (tag === 0xcb) lua.pushNumber(lua.machine.heap.readDoubleBE(this.take(8)));
    else if (tag >= 0xcc && tag <= 0xcf) lua.pushNumber(this.unsigned(1 << (tag - 0xcc)));
    else if (tag >= 0xd0 && tag <= 0xd3) lua.pushNumber(this.signed(1 << (tag - 0xd0)));
    else if (tag >= 0xd9 && tag <= 0xdb) this.string(this.unsigned(1 << (tag - 0xd9)));
    else if (tag === 0xdc || tag === 0xdd) this.array(this.unsigned(2 << (tag - 0xdc)));
    else if (tag === 0xde || tag === 0xdf) this.map(this.unsigned(2 << (tag - 0xde)));
    else lua.raise('Bad data format in input.');
  }

  private string(length: number): void {
    this.lua.api.lua_pushlstring(this.lua.thread, this.take(length), length);
  }

  private array(length: number): void {
    this.lua.pushTable();
    this.depth++;
    for (let item = 1; item <= length; item++) {
      this.value();
      this.lua.setItem(-2, item);
    }
    this.depth--;
  }

  private map(length: number): void {
    this.lua.pushTable();
    this.depth++;
    for (let pair = 0; pair < length; pair++) {
      this.value();
      this.value();
      this.lua.setPair(-3);
    }
    this.depth--;
  }

  private unsigned(width: number): number {
    const { heap } = this.lua.machine;
    return width === 8 ? Number(heap.readBigUInt64BE(this.take(8))) : heap.readUIntBE(this.take(width), width);
  }

  private signed(width: number): number {
    const { heap } = this.lua.machine;
    return width === 8 ? Number(heap.readBigInt64BE(this.take(8))) : heap.readIntBE(this.take(width), width);
  }

  private take(count: number): number {
    if (count > this.end - this.at) this.lua.raise('Missing bytes in input.');
    this.at += count;
    return this.at - count;
  }
}
