// Preloaded into a server's process. It notes each write, finished sync, rename and reply in the file IO_RECORD names.
const fs = require('node:fs');
const { Socket } = require('node:net');

const STDERR = 2;
const { writeSync } = fs;
const record = fs.openSync(process.env.IO_RECORD, 'a');
const paths = new Map();
const note = (event) => writeSync(record, `${JSON.stringify(event)}\n`);

function after(owner, name, observe) {
  const original = owner[name];
  owner[name] = function (...args) {
    const result = original.apply(this, args);
    observe.call(this, args, result);
    return result;
  };
}

after(fs, 'openSync', ([path], descriptor) => paths.set(descriptor, String(path)));
after(fs, 'writeSync', ([descriptor]) => {
  if (descriptor <= STDERR) return;
  note(fs.fstatSync(descriptor).isSocket() ? { call: 'reply' } : { call: 'write', path: paths.get(descriptor) });
});
after(fs, 'renameSync', ([path, target]) => note({ call: 'rename', path, target }));
after(Socket.prototype, 'write', function () {
  if (this.remotePort !== undefined) note({ call: 'reply' });
});

for (const name of ['fsync', 'fdatasync']) {
  after(fs, `${name}Sync`, ([descriptor]) => note({ call: 'sync', path: paths.get(descriptor) }));
  const inBackground = fs[name];
  fs[name] = (descriptor, done) =>
    inBackground(descriptor, (error) => {
      if (error === null) note({ call: 'sync', path: paths.get(descriptor) });
      done(error);
    });
}
