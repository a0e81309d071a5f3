import type { Config } from '../../config/config';

/** A cuckoo filter needs two buckets. Whichever setting is changed takes the blame. */
export function guardSettings(config: Config): void {
  config.watch('cf-initial-size', (capacity) => {
    const least = 2 * config.get('cf-bucket-size');
    if (capacity < least) throw new Error(`Value for \`cf-initial-size\` must be in the range [${least}, ${2 ** 30}]`);
  });
  config.watch('cf-bucket-size', (size) => {
    const most = Math.floor(config.get('cf-initial-size') / 2);
    if (size > most) throw new Error(`Value for \`cf-bucket-size\` must be in the range [1, ${most}]`);
  });
}
