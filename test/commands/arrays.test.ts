import { describe, expect, it } from 'vitest';
import { command, setUp } from '../support/server';

describe('an array', () => {
  it('costs no more for being long', async () => {
    const call = command((await setUp()).redis);
    await call('ARMSET k 0 a 1000000000 b 18446744073709551614 c');
    expect(await call('MEMORY USAGE k')).toBeLessThan(200);
    expect(await call('AROP k 0 18446744073709551614 USED')).toBe(3);
    expect(await call('ARDELRANGE k 1 18446744073709551614')).toBe(2);
  });

  it('has the digest that Redis 8.8.0 gives it', async () => {
    const call = command((await setUp({ 'enable-debug-command': 'yes' })).redis);
    await call('ARSET k 1 x');
    expect(await call('DEBUG DIGEST-VALUE k')).toEqual(['1c1ba05df70dad3a30486add2d0b1b9c152c8e62']);
  });

  it('is digested by its indexes where its gaps are too many to count out', async () => {
    const call = command((await setUp({ 'enable-debug-command': 'yes' })).redis);
    await call('ARSET a 1000000000000 x');
    await call('ARSET b 1000000000001 x');
    const [a, b] = (await call('DEBUG DIGEST-VALUE a b')) as string[];
    expect(a).not.toBe(b);
  });

  it('is described by ARINFO under the current settings', async () => {
    const call = command((await setUp({ 'array-slice-size': 256, 'array-sparse-kmax': 6 })).redis);
    await call('ARSET k 255 a b c d e f g h');
    const info = ((await call('ARINFO k FULL')) as string[]).join(' ');
    expect(info).toContain('slice-size 256 dense-slices 1 sparse-slices 1');
  });
});

describe("ARGREP's regular expressions", () => {
  it('answer a pattern that would make others backtrack for ever', async () => {
    const call = command((await setUp()).redis);
    await call(`ARSET k 0 ${'a'.repeat(10_000)}! aaa`);
    expect(await call('ARGREP k - + RE ^(a+)+$')).toEqual([1]);
  });

  it('are refused where repetition makes them too large, alone or together', async () => {
    const call = command((await setUp()).redis);
    await expect(call('ARGREP k - + RE (a{255}){255}')).rejects.toThrow('maximum is 20000 terms');
    await expect(call(`ARGREP k - +${' RE a{255}'.repeat(100)}`)).rejects.toThrow('maximum is 20000 terms');
    await expect(call('ARGREP k - + RE (a{50}){50}')).rejects.toThrow('repeated too deeply');
  });

  it('are refused where a large one would read a long value', async () => {
    const call = command((await setUp()).redis);
    await call(`ARSET k 0 short ${'a'.repeat(200_000)}`);
    expect(await call('ARGREP k 0 0 RE b{250}c{250}')).toEqual([]);
    await expect(call('ARGREP k - + RE b{250}c{250}')).rejects.toThrow('too large for a value of 200000 bytes');
    expect(await call('ARGREP k - + RE a{50}')).toEqual([1]);
  });

  it('give up once a search has lasted for busy-reply-threshold', async () => {
    const call = command((await setUp({ 'busy-reply-threshold': 1 })).redis);
    await call(`ARSET k 0${` ${'ab'.repeat(5000)}`.repeat(200)}`);
    await expect(call('ARGREP k - + RE (a|b)*[cd]$')).rejects.toThrow('longer than busy-reply-threshold');
    await call('CONFIG SET busy-reply-threshold 0');
    expect(await call('ARGREP k 0 9 RE (a|b)*[cd]$')).toEqual([]);
  });
});
