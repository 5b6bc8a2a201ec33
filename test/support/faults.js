// Loaded before the command. At the FAULT_AT-th change to the disk, the process is killed, or the disk is full.
import fs from 'node:fs';
import promises from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import process from 'node:process';

let changes = 0;

function fault(halfway = () => {}) {
  if (++changes !== Number(process.env.FAULT_AT)) return;
  halfway();
  fs.writeFileSync(2, 'FAULT\n');
  if (process.env.FAULT === 'ENOSPC')
    throw Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' });
  process.kill(process.pid, process.env.FAULT);
}

function guard(owner, name, applies = () => true) {
  const original = owner[name];
  owner[name] = async function (...args) {
    if (applies(...args))
      fault(
        () =>
          name === 'writeFile' &&
          process.env.FAULT !== 'SIGINT' &&
          fs.writeSync(this.fd, args[0], 0, args[0].length >> 1),
      );
    return original.apply(this, args);
  };
}

const handle = await promises.open(import.meta.filename);
for (const name of ['writeFile', 'sync']) guard(Object.getPrototypeOf(handle), name);
await handle.close();
guard(promises, 'open', (_, flags) => flags === 'wx');
guard(promises, 'link');
if (process.env.FAULT !== 'ENOSPC') guard(promises, 'rm');
syncBuiltinESMExports();
