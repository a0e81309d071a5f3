/* What DUMP and FUNCTION DUMP give: RDB records, then two bytes of RDB version and a CRC64 of all that. */

import { Crc64 } from '../../rdb/crc64';
import {
  FIRST_VALKEY_VERSION,
  LATER_VERSIONS,
  OLDEST_WRITTEN_VERSION,
  Opcode,
  RdbError,
  versionFor,
} from '../../rdb/format';
import { RdbReader } from '../../rdb/reader';
import { MemorySink, RdbWriter } from '../../rdb/writer';
import { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import type { Release } from '../../support/release';
import { detached, isVacant, typeOf, type Value } from '../../types/collection';
import type { Environment } from '../../types/environment';
import { runToEnd, type Steps } from '../steps';
import { readValue } from './values';

const VERSION_BYTES = 2;
const FOOTER_BYTES = VERSION_BYTES + 8;
const BUFFER_BYTES = 2048;
const NEWEST_REDIS_VERSION = 17;
const NEWEST_VALKEY_VERSION = 81;
const BAD_VALUE = 'ERR Bad data format';
const BAD_FOOTER = 'ERR DUMP payload version or checksum are wrong';

export function dumpValue(value: Value, compresses = false): Bytes {
  return runToEnd(dumpInSteps(detached(value), compresses));
}

export function* dumpInSteps(value: Value, compresses: boolean): Steps<Bytes> {
  const { rdb } = typeOf(value);
  const payload = new PayloadWriter(compresses);
  const layout = rdb.layoutOf(value);
  payload.byte(layout);
  yield* rdb.write(payload, value);
  return payload.seal(versionFor(layout));
}

export function readDumpedValue(payload: Bytes, environment: Environment, release: Release): Value {
  const { reader, version } = unseal(payload);
  if (release.isPinned && version > newestVersionOf(release)) fail(BAD_FOOTER);
  const value = failingAs(BAD_VALUE, () => readValue(reader, reader.byte(), version, environment));
  return isVacant(value) ? fail(BAD_VALUE) : value;
}

export function dumpLibraries(codes: readonly string[]): Bytes {
  const payload = new PayloadWriter(false);
  for (const code of codes) {
    payload.byte(Opcode.FUNCTION);
    payload.text(code);
  }
  return payload.seal(OLDEST_WRITTEN_VERSION);
}

export function readLibraries(payload: Bytes): string[] {
  const { reader } = unseal(payload);
  const codes: string[] = [];
  while (reader.remaining > 0) {
    const opcode = reader.byte();
    if (opcode === Opcode.PRERELEASE_FUNCTION) fail('ERR Pre-GA function format not supported');
    if (opcode !== Opcode.FUNCTION) fail('ERR given type is not a function');
    codes.push(failingAs('ERR Failed loading library payload', () => reader.text()));
  }
  return codes;
}

class PayloadWriter extends RdbWriter {
  constructor(
    compresses: boolean,
    private readonly memory = new MemorySink(),
  ) {
    super(memory, { bufferSize: BUFFER_BYTES, compresses });
  }

  seal(version: number): Bytes {
    this.byte(version & 0xff);
    this.byte(version >> 8);
    this.finish();
    return new Bytes(this.memory.contents());
  }
}

function unseal(payload: Bytes): { reader: RdbReader; version: number } {
  if (payload.length < FOOTER_BYTES) fail(BAD_FOOTER);
  const bytes = payload.view();
  const end = bytes.length - FOOTER_BYTES;
  const version = bytes.readUInt16LE(end);
  const isKnown =
    version <= NEWEST_REDIS_VERSION || (version >= FIRST_VALKEY_VERSION && version <= NEWEST_VALKEY_VERSION);
  const crc = new Crc64();
  crc.update(bytes, 0, end + VERSION_BYTES);
  if (!isKnown || crc.value !== bytes.readBigUInt64LE(end + VERSION_BYTES)) fail(BAD_FOOTER);
  return { reader: new RdbReader(bytes.subarray(0, end)), version };
}

/** Redis 6.2 stops at version 9, but a server pinned to it must still take what its own DUMP gives. */
function newestVersionOf(release: Release): number {
  return LATER_VERSIONS.find(({ since }) => release.has(since))?.version ?? OLDEST_WRITTEN_VERSION;
}

function failingAs<Result>(message: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (error instanceof RdbError) fail(message);
    throw error;
  }
}
