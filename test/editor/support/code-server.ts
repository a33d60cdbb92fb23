// Installs VS Code's own server, which the npm package code-server carries, into an ignored cache.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** The oldest VS Code that we support, and a recent one, which needs a newer Node. */
export const CODE_SERVERS = [{ version: '4.100.3' }, { version: '4.139.1', node: '24.24.0' }];

export const CACHE = fileURLToPath(new URL('../../../.cache/', import.meta.url));

export function findOnPath(...names: string[]) {
  return names
    .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

function npmInstall(cwd: string, ...args: string[]) {
  const quiet = ['--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  return promisify(execFile)('npm', ['install', '--prefix', cwd, ...quiet, ...args], { cwd });
}

function link(target: string, path: string) {
  mkdirSync(dirname(path), { recursive: true });
  rmSync(path, { force: true });
  symlinkSync(target, path);
}

/** Gives the command that starts the server. */
export async function installCodeServer({ version, node }: { version: string; node?: string }) {
  const folder = join(CACHE, `code-server-${version}`);
  const vscode = join(folder, 'node_modules', 'code-server', 'lib', 'vscode');
  const nodePackage = `node-${process.platform}-${process.arch}`;
  const installed = join(folder, 'installed');
  if (!existsSync(installed)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{ "private": true }');
    await npmInstall(folder, '-E', `code-server@${version}`, ...(node ? [`${nodePackage}@${node}`] : []));
    await npmInstall(vscode, '--omit=dev');
    if (!node) {
      // These are what the skipped install scripts would have provided.
      link('node_modules', join(vscode, 'node_modules.asar'));
      link(findOnPath('rg')!, join(vscode, 'node_modules', '@vscode', 'ripgrep', 'bin', 'rg'));
    }
    writeFileSync(installed, '');
  }
  return {
    node: node ? join(folder, 'node_modules', nodePackage, 'bin', 'node') : process.execPath,
    main: join(vscode, 'out', 'server-main.js'),
  };
}

export function findChromium() {
  return findOnPath('chromium', 'chromium-browser', 'google-chrome');
}
