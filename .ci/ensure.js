// Installs and builds whatever is missing or stale, so that each npm script works alone on a fresh clone.
// It is plain JavaScript because it runs before the compiler is installed.
//
//   node .ci/ensure.js [server] [bench] [conformance]

const { spawnSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

// By its path, because the older compiler that rollup-plugin-dts brings has a `tsc` too.
const TSC = 'node node_modules/typescript/bin/tsc';
const ROLLUP = 'node node_modules/rollup/dist/bin/rollup --config --silent';
const PROJECTS = {
  server: {
    command: `${TSC} && ${ROLLUP}`,
    paths: [
      'src',
      'inspector',
      'dist',
      'package.json',
      'rollup.config.mjs',
      '.ci/rollup-plugins.mjs',
      '.ci/rollup-lazy-files.mjs',
    ],
  },
  bench: { command: `${TSC} -p bench`, paths: ['bench', 'build/bench'] },
  conformance: { command: `${TSC} -p conformance`, paths: ['src', 'conformance', 'build/conformance'] },
};

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Sends the command's output to stderr: stdout belongs to the server's log or the benchmark's report. */
function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) fail(`Failed: ${command}`);
}

function readText(file) {
  return fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : undefined;
}

/** A package may put a `v` before its version, which the lock file leaves out. */
function installedVersion(folder) {
  return JSON.parse(readText(path.join(folder, 'package.json')) ?? '{}').version?.replace(/^v/, '');
}

function install() {
  const { packages } = JSON.parse(fs.readFileSync('package-lock.json', 'utf8'));
  const missing = Object.keys(packages).find((folder) => {
    const { version, optional, devOptional } = packages[folder];
    return folder !== '' && !optional && !devOptional && installedVersion(folder) !== version;
  });
  if (missing === undefined) return;
  // `npm ci` starts by emptying the folder, which through a link would be another checkout's.
  if (fs.lstatSync('node_modules', { throwIfNoEntry: false })?.isSymbolicLink()) {
    fail(`${missing} is missing or out of date, and node_modules is a link: run "npm ci" where it points.`);
  }
  // npm hands its flags down to scripts, and `npm pack --dry-run` needs a real build.
  run('npm ci --ignore-scripts --include=dev --no-audit --no-fund --no-dry-run');
}

/**
 * The start script says `exec node`, because npm forwards signals only to its shell, and Debian's sh dies of
 * them without passing them on. cmd.exe has no `exec`, so it gets one that just runs its arguments.
 */
function provideExecOnWindows() {
  const shim = 'node_modules/.bin/exec.cmd';
  if (process.platform === 'win32' && !fs.existsSync(shim)) fs.writeFileSync(shim, '@%*\r\n');
}

function describeFiles(file) {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return [`${file} ${stats?.size} ${stats?.mtimeMs}`];
  return fs.readdirSync(file).flatMap((name) => describeFiles(path.join(file, name)));
}

/** Covers outputs as well as sources, so that a deleted or edited build also counts as stale. */
function fingerprint(paths) {
  const files = ['package-lock.json', 'tsconfig.json', ...paths].flatMap(describeFiles);
  return createHash('sha256').update(files.join('\n')).digest('hex');
}

function build(name) {
  const { command, paths } = PROJECTS[name] ?? fail(`Unknown project: ${name}`);
  const stamp = path.join('build', `${name}.stamp`);
  if (readText(stamp) === fingerprint(paths)) return;
  run(command);
  fs.mkdirSync('build', { recursive: true });
  fs.writeFileSync(stamp, fingerprint(paths));
}

process.chdir(path.join(__dirname, '..'));
install();
provideExecOnWindows();
for (const name of process.argv.slice(2)) build(name);
