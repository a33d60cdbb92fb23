// The rows of an SQLite query, in batches between which the run can be cancelled.
import { on } from 'node:events';
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Database, SQLiteValue } from 'node-sqlite3-wasm';
import { unreadable } from '../file-access';

export type Batch = SQLiteValue[][];

const BATCH_ROWS = 5000;

/** Without shared memory, a database in WAL mode opens only exclusively. */
export const SETTINGS =
  'PRAGMA locking_mode = EXCLUSIVE; PRAGMA temp_store = MEMORY; PRAGMA trusted_schema = OFF';

/** For a stored table, whose next row is never far. */
export async function* storedRows(
  database: Database,
  sql: string,
  signal?: AbortSignal,
): AsyncIterable<Batch> {
  const statement = database.prepare(sql);
  try {
    const rows: Batch = [];
    for (const row of statement.iterate()) {
      if (rows.push(Object.values(row)) < BATCH_ROWS) continue;
      yield rows.splice(0);
      await setImmediate(undefined, { signal });
    }
    yield rows;
  } finally {
    statement.finalize();
  }
}

const THREAD = `
  const { parentPort, workerData: { library, path, sql } } = require('node:worker_threads');
  const database = new (require(library).Database)(path, { readOnly: true });
  database.exec('${SETTINGS}; PRAGMA query_only = ON');
  const results = database.prepare(sql).iterate();
  parentPort.on('message', () => {
    const rows = [];
    for (let next; rows.length < ${BATCH_ROWS} && !(next = results.next()).done; ) rows.push(Object.values(next.value));
    parentPort.postMessage(rows);
  });`;

/** For a query that may run for ever. The library cannot interrupt one, but a thread can be ended. */
export async function* computedRows(path: string, sql: string, signal?: AbortSignal): AsyncIterable<Batch> {
  signal?.throwIfAborted();
  const library = createRequire(import.meta.url).resolve('node-sqlite3-wasm');
  const thread = new Worker(THREAD, { eval: true, execArgv: [], workerData: { library, path, sql } });
  try {
    thread.postMessage('next');
    for await (const [rows] of on(thread, 'message', { signal })) {
      const last = rows.length < BATCH_ROWS;
      yield rows;
      if (last) return;
      thread.postMessage('next');
    }
  } catch (error) {
    throw unreadable(`The query failed in SQLite: ${(error as Error).message}.`);
  } finally {
    await thread.terminate();
  }
}
