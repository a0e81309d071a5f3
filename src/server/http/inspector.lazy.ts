const MEDIA_TYPES: Readonly<Record<string, string>> = {
  html: 'text/html',
  css: 'text/css',
  js: 'text/javascript',
  svg: 'image/svg+xml',
};

/** The inspector's page for `/ui`, or one of its files for `/ui/<file>`. */
export function inspectorFile(path: string): { type: string; body: Buffer | string } | undefined {
  const match = /^\/ui(?:\/|\/(\w+\.(\w+)))?$/.exec(path);
  if (match === null) return undefined;
  const [, name = 'index.html', extension = 'html'] = match;
  // The build makes this module from the folder inspector/.
  const files: Readonly<Record<string, string>> = require('../../../dist/vendor/inspector.js');
  return Object.hasOwn(files, name)
    ? { type: `${MEDIA_TYPES[extension]}; charset=utf-8`, body: files[name] }
    : undefined;
}
