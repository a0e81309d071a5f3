/*
 * Seeded stand-ins for text embeddings. Real ones cluster by topic, and vary in far fewer directions than they have
 * components. So these are points around topics in a smaller space, mapped into the full one, with a little noise.
 * In uniform noise every point is about as far as any other, and no index does much better than a scan.
 */

const TOPICS = 200;
const LATENT_DIMENSION = 64;
/** Against 1 for the spread of the topics themselves, so topics overlap. */
const SPREAD_IN_TOPIC = 1.2;
const NOISE = 0.3;

/** An endless supply: the same each time. */
export function embeddings(dimension: number): () => Float32Array {
  let state = 1;
  // Park and Miller's generator.
  const fraction = (): number => {
    state = (state * 48_271) % 0x7fffffff;
    return state / 0x7fffffff;
  };
  const bell = (): number => 2 * (fraction() + fraction() + fraction() - 1.5);
  const point = (length: number): Float32Array => new Float32Array(length).map(bell);
  const topics = Array.from({ length: TOPICS }, () => point(LATENT_DIMENSION));
  const axes = Array.from({ length: LATENT_DIMENSION }, () => point(dimension));
  return () => {
    const vector = point(dimension).map((noise) => NOISE * noise);
    for (const [number, centre] of topics[Math.floor(fraction() * TOPICS)].entries()) {
      const weight = (centre + SPREAD_IN_TOPIC * bell()) / Math.sqrt(LATENT_DIMENSION);
      const axis = axes[number];
      for (let at = 0; at < dimension; at++) vector[at] += weight * axis[at];
    }
    return vector;
  };
}
