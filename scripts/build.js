// Bundles every entry point into dist/, or only those named on the command line.
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const forNode = {
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  outExtension: { '.js': '.cjs' },
  // These load native code or WebAssembly from their own folders, or are large and seldom needed.
  external: [
    'vscode',
    '@duckdb/node-bindings',
    'clingo-wasm',
    'libpg-query',
    'node-sqlite3-wasm',
    'pg',
    'iconv-lite',
    'chardet',
  ],
  define: { 'import.meta.url': 'importMetaUrl' },
  banner: { js: `'use strict';const importMetaUrl = require('node:url').pathToFileURL(__filename).href;` },
};

const entries = {
  cli: { source: 'server/src/cli/main.ts', options: forNode },
  'solver-worker': { source: 'server/src/solver/worker.ts', options: forNode },
};

async function bundle(name) {
  const { source, options } = entries[name];
  const { outputFiles } = await build({
    absWorkingDir: fileURLToPath(new URL('..', import.meta.url)),
    entryPoints: { [name]: source },
    outdir: 'dist',
    bundle: true,
    write: false,
    logLevel: 'warning',
    ...options,
  });
  for (const { path, contents } of outputFiles) {
    // A process that starts during a build must never see half a bundle.
    const draft = `${path}.${process.pid}`;
    await mkdir(dirname(path), { recursive: true });
    await writeFile(draft, contents, { mode: name === 'cli' ? 0o755 : 0o644 });
    await rename(draft, path);
  }
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(entries);
const results = await Promise.allSettled(names.map(bundle));
for (const { reason } of results.filter((result) => result.status === 'rejected')) {
  console.error(reason.message);
  process.exitCode = 1;
}
