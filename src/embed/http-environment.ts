import type { EmbeddedServer } from './embedded-server';

/** The variables that `@upstash/redis` and `@vercel/kv` read. */
export function httpEnvironment({ httpUrl, httpToken }: EmbeddedServer): Record<string, string> {
  return {
    UPSTASH_REDIS_REST_URL: httpUrl,
    UPSTASH_REDIS_REST_TOKEN: httpToken,
    KV_REST_API_URL: httpUrl,
    KV_REST_API_TOKEN: httpToken,
  };
}
