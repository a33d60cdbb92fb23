// One repair as a whole database, or the rows that are in all of them.
import type { Value } from '../../analysis/value';
import { columnNames } from '../../data/sql';
import { relationOf } from '../conflicts/table-doubt';
import { Verdicts, YES } from '../decide/verdicts';
import type { Evaluation } from '../query/evaluation';
import type { RepairedDatabase } from '../results';
import { valuesOfRow } from '../sql/relation';
import type { LocalSession } from '../tables/local-session';
import { evaluateAllTables, firstChoices, forcedChanges } from './repairs';
import { changesOf, rowsOfAtoms } from './rows';

/** Its rows can be read for as long as the session's tables last. */
export async function repairedDatabase(
  session: LocalSession,
  which: 'first' | 'certain',
): Promise<RepairedDatabase> {
  const evaluation = await evaluateAllTables(session);
  const space = await evaluation.space();
  const chosen =
    which === 'first'
      ? (await firstChoices(session, space, space.allPieces())).flat()
      : await uncertainChanges(evaluation);
  const changed = new Set([...forcedChanges(evaluation), ...chosen]);
  const present = await session.store.integerTable({
    present: Int32Array.from(evaluation.conflicts.stored.keys()).filter(
      (atom) => atom === 0 || changed.has(atom) !== space.isStored(atom),
    ),
  });
  const tables = [];
  for (const key of session.program.tables.keys()) {
    const scope = evaluation.scopes.find((candidate) => candidate.tables.has(key));
    const { from, types, doubtful } = scope
      ? relationOf(session.store.dialect, scope.tables.get(key)!, scope.offset)
      : await session.table(key);
    const columns = columnNames(types.length);
    const kept = doubtful ? ` WHERE atom IN (FROM ${present})` : '';
    const select = `SELECT ${[...columns, 'rid'].join(', ')} FROM ${from} AS t${kept} ORDER BY ${['rid NULLS LAST', ...columns].join(', ')}`;
    tables.push({
      key,
      async *rows(): AsyncIterable<Value[][]> {
        for await (const batch of session.store.database.batches(select))
          yield batch.map((row) => valuesOfRow(row, types));
      },
    });
  }
  return { changes: changesOf(changed, await rowsOfAtoms(session, evaluation, changed)), tables };
}

/** The stored rows that some repair lacks, and the inserted rows that all repairs have. */
async function uncertainChanges(evaluation: Evaluation): Promise<number[]> {
  const { stored } = evaluation.conflicts;
  const verdicts = new Verdicts(Int32Array.from(stored.keys()).subarray(1));
  // Whether a row is in some repair is not asked, so it need not be found out.
  verdicts.brave.fill(YES);
  await evaluation.decide(verdicts);
  return Array.from(verdicts.goals).filter(
    (row, index) => (verdicts.cautious[index] === YES) !== (stored[row] === 1),
  );
}
