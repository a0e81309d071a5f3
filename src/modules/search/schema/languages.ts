/** In the order that numbers them in a dump. */
export const LANGUAGES: readonly string[] = [
  ...['english', 'arabic', 'basque', 'catalan', 'chinese', 'danish', 'dutch', 'finnish', 'french', 'german', 'greek'],
  ...['hindi', 'hungarian', 'italian', 'indonesian', 'irish', 'lithuanian', 'nepali', 'norwegian', 'portuguese'],
  ...['romanian', 'russian', 'spanish', 'swedish', 'tamil', 'turkish', 'armenian', 'serbian', 'yiddish'],
];
export const DEFAULT_LANGUAGE = 'english';
