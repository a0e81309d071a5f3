import type { Redis } from 'ioredis';
import { hasRedis, setUpRedis } from './redis';
import { setUp } from './server';

async function openOurs(dir: string): Promise<Redis> {
  return (await setUp({ dir })).redis;
}

async function openRedis(dir: string): Promise<Redis> {
  return (await setUpRedis({ dir })).redis;
}

/** For `it.for`: the ways a snapshot travels from the server that saves it to the one that loads it. */
export const JOURNEYS = [
  { journey: 'survive a restart', openWriter: openOurs, openReader: openOurs, possible: true },
  { journey: 'open in Redis', openWriter: openOurs, openReader: openRedis, possible: hasRedis },
  { journey: 'come from Redis', openWriter: openRedis, openReader: openOurs, possible: hasRedis },
];
