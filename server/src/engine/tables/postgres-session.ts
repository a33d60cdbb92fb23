// Tables that stay in their PostgreSQL database, so that only conflicts and answers are fetched.
import type { Database, Program } from '../../analysis/program';
import { isRemote, serverUrl } from '../../data/databases/location';
import type { Run } from '../run';
import { PostgresStore } from '../sql/postgres-store';
import type { LocalSession } from './local-session';
import { type Session, storedRelation } from './session';

/** The server that holds all these tables, if there is one. */
function commonServer(program: Program, keys: readonly string[]): Database | undefined {
  const databases = keys.map((key) => {
    const { source } = program.tables.get(key)!;
    return source?.kind === 'database' ? source.database : undefined;
  });
  const [first] = databases;
  const isShared = first && databases.every((database) => database?.location === first.location);
  return isShared && isRemote(first) && serverUrl(first) !== undefined ? first : undefined;
}

/** Stops the connection only while it works, so that bounds can still be fetched after the solver timed out. */
function whileBusy(run: Run): {
  signal: AbortSignal;
  guard<Result>(work: () => Promise<Result>): Promise<Result>;
} {
  const controller = new AbortController();
  const abort = (): void => controller.abort(run.signal.reason);
  return {
    signal: controller.signal,
    async guard(work) {
      run.check();
      const signals = [run.signal, run.options.signal];
      for (const signal of signals) signal?.addEventListener('abort', abort);
      try {
        return await work();
      } finally {
        for (const signal of signals) signal?.removeEventListener('abort', abort);
      }
    },
  };
}

/** Does the work in the tables' own server if they have one that can hold them all, and else locally. */
export async function nearestToTables<Result>(
  local: LocalSession,
  keys: readonly string[],
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const { program, run, tuning } = local;
  const database = commonServer(program, keys);
  if (!database) return work(local);
  const { openSnapshot } = await import('../../data/postgres/snapshot');
  const { signal, guard } = whileBusy(run);
  const snapshot = await run.stage('connect', () =>
    guard(() => openSnapshot(database, { signal, password: run.options.password })),
  );
  try {
    let holdsAll = true;
    for (const key of keys) holdsAll &&= await guard(() => snapshot.canHold(program.tables.get(key)!));
    if (holdsAll) {
      const store = await PostgresStore.open({ rows: (sql) => guard(() => snapshot.rows(sql)) });
      return await work({
        ...{ program, run, tuning, store, local: local.store },
        table: async (key) => storedRelation(await snapshot.table(program.tables.get(key)!)),
        remembered: (_name, _tables, _recipe, create) => create(store),
      });
    }
  } finally {
    run.count('rows fetched', snapshot.rowsFetched);
    await snapshot.close();
  }
  return work(local);
}
