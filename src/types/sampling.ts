import type { Random } from '../support/random';

/** Up to `count` different positions below `size`, in random order and in O(count). */
export function distinctPositions(size: number, count: number, random: Random): Int32Array {
  const taken = Math.min(count, size);
  if (taken * 16 > size) {
    const positions = Int32Array.from({ length: size }, (_, position) => position);
    for (let at = 0; at < taken; at++) {
      const other = at + random.below(size - at);
      [positions[at], positions[other]] = [positions[other], positions[at]];
    }
    return positions.subarray(0, taken);
  }
  // So few are wanted that a draw rarely repeats.
  const chosen = new Set<number>();
  while (chosen.size < taken) chosen.add(random.below(size));
  return Int32Array.from(chosen);
}
