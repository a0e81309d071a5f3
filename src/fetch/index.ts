export { fetchThrough } from './fetch-through';
export type { FetchOptions } from './store';
