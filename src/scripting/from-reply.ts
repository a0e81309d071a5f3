import { Bytes } from '../support/bytes';
import { parseDoubleLoosely } from '../support/numbers/double';
import type { Lua } from './lua/lua';

const CR = 0x0d;
const MINUS = 0x2d;
const ZERO = 0x30;

/** Pushes the table that stands for an error. The message starts with its code. */
export function pushError(lua: Lua, message: string, isCounted = false): void {
  lua.pushTable(0, 2);
  lua.setTexts({ err: message });
  if (!isCounted) return;
  lua.pushBoolean(true);
  lua.setField(-2, 'ignore_error_stats_update');
}

/** Turns a command's reply into a Lua value. The RESP is our own, so it is trusted to be whole. */
export class ReplyToLua {
  private readonly view = Bytes.empty();
  private buffer = this.view.buffer;
  private at = 0;

  constructor(private readonly lua: Lua) {}

  /** Returns false if the reply is an error. */
  push(buffer: Buffer): boolean {
    this.buffer = buffer;
    this.at = 0;
    this.value();
    return buffer[0] !== MINUS;
  }

  private value(): void {
    const { lua } = this;
    switch (String.fromCharCode(this.buffer[this.at++])) {
      case '$':
        this.bulk(this.integer());
        return;
      case ':':
        lua.pushNumber(this.integer());
        return;
      case '*':
        this.array(this.integer());
        return;
      case '+':
        this.wrapped('ok', () => lua.pushBytes(this.line()));
        return;
      case '-':
        pushError(lua, this.line().toString(), true);
        return;
      case '#':
        lua.pushBoolean(this.line().is('T'));
        return;
      case ',':
        this.wrapped('double', () => lua.pushNumber(parseDoubleLoosely(String(this.line())) ?? Number.NaN));
        return;
      case '(':
        this.wrapped('big_number', () => lua.pushBytes(this.line()));
        return;
      case '=':
        this.wrapped('verbatim_string', () => this.verbatim(this.integer()));
        return;
      case '%':
        this.wrapped('map', () => this.table(() => this.value()));
        return;
      case '~':
        this.wrapped('set', () => this.table(() => lua.pushBoolean(true)));
        return;
      case '|':
        // Scripts don't see attributes, only the reply that follows them.
        this.table(() => this.value());
        lua.pop();
        this.value();
        return;
      default:
        this.line();
        lua.pushNil();
        return;
    }
  }

  private bulk(length: number): void {
    if (length < 0) this.lua.pushBoolean(false);
    else this.lua.pushBytes(this.take(length));
  }

  private array(length: number): void {
    const { lua } = this;
    if (length < 0) {
      lua.pushBoolean(false);
      return;
    }
    lua.reserve(4);
    lua.pushTable(length);
    for (let item = 1; item <= length; item++) {
      this.value();
      lua.setItem(-2, item);
    }
  }

  private table(pushValue: () => void): void {
    const { lua } = this;
    lua.pushTable();
    for (let left = this.integer(); left > 0; left--) {
      this.value();
      pushValue();
      lua.setPair(-3);
    }
  }

  private verbatim(length: number): void {
    const text = this.take(length).toString();
    this.lua.pushTable();
    this.lua.setTexts({ string: text.slice('txt:'.length), format: text.slice(0, 'txt'.length) });
  }

  private wrapped(name: string, pushValue: () => void): void {
    const { lua } = this;
    lua.reserve(6);
    lua.pushTable(0, 1);
    pushValue();
    lua.setField(-2, name);
  }

  private integer(): number {
    const { buffer, start, end } = this.line();
    if (buffer[start] === MINUS || end - start > 15) return Number(this.view.toString());
    let value = 0;
    for (let at = start; at < end; at++) value = value * 10 + buffer[at] - ZERO;
    return value;
  }

  private line(): Bytes {
    let end = this.at;
    while (this.buffer[end] !== CR) end++;
    return this.take(end - this.at);
  }

  private take(length: number): Bytes {
    const start = this.at;
    this.at += length + 2;
    return this.view.point(this.buffer, start, start + length);
  }
}
