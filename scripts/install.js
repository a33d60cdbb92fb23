// Makes a fresh clone ready: installs the dependencies if they are missing or old, and builds.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const installed = modified('node_modules/.package-lock.json') >= modified('package-lock.json');

// `npm ci` builds too, through the `prepare` script.
const command = installed
  ? ['scripts/build.js']
  : [process.env.npm_execpath, 'ci', '--include=dev', '--loglevel=error'];
process.exitCode = spawnSync(process.execPath, command, { stdio: ['ignore', 2, 2] }).status ?? 1;
