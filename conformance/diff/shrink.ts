/** Removes ever smaller runs of items for as long as the failure stays, until no single item can go. */
export async function shrink<T>(items: T[], stillFails: (candidate: T[]) => Promise<boolean>): Promise<T[]> {
  let smallest = items;
  let run = items.length;
  let lengthBefore: number;
  do {
    run = Math.ceil(run / 2);
    lengthBefore = smallest.length;
    for (let start = 0; start < smallest.length; ) {
      const candidate = smallest.toSpliced(start, run);
      if (await stillFails(candidate)) smallest = candidate;
      else start += run;
    }
  } while (run > 1 || smallest.length < lengthBefore);
  return smallest;
}
