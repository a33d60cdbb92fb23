// A read-only transaction does not keep a privileged user's SELECT from reading the server's files, ending other
// sessions or writing through a second connection. PostgreSQL marks all such functions as volatile.
import { parse } from 'libpg-query';
import { ONLY_SELECT } from '../databases/reader';
import { unreadable } from '../file-access';
import { quoteText } from '../sql';
import type { Session } from './session';

const WRITING_NODE = /^(intoClause|lockingClause|(Insert|Update|Delete|Merge)Stmt)$/;
const VIEWS_OF_FILES = /^pg_(file_settings|hba_file_rules|ident_file_mappings)$/;
/** Functions of common extensions that run their argument as SQL, though they are marked stable. */
const RUNS_SQL = /^(crosstab\d?|connectby|xpath_table)$/;

interface Calls {
  readonly functions: Set<string>;
  /** `x.f` may mean `f(x)`. */
  readonly fields: Set<string>;
}

function collectCalls(tree: unknown): Calls {
  const calls: Calls = { functions: new Set(), fields: new Set() };
  const names = (list: { String?: { sval: string } }[]): string[] =>
    list.flatMap((item) => item.String?.sval ?? []);
  JSON.stringify(tree, (key, node) => {
    if (WRITING_NODE.test(key) || (key === 'relname' && VIEWS_OF_FILES.test(node)))
      throw unreadable(ONLY_SELECT);
    if (key === 'funcname') calls.functions.add(names(node).at(-1)!);
    if (key === 'indirection' || (key === 'fields' && node.length > 1))
      names(node).forEach((name) => calls.fields.add(name));
    return node;
  });
  return calls;
}

export async function checkOnlyReads(sql: string, session: Session): Promise<void> {
  if (sql.includes('\0')) throw unreadable(ONLY_SELECT);
  const { stmts = [] } = await parse(sql).catch((error: Error) => {
    throw unreadable(`The table's SQL is not valid: ${error.message}.`);
  });
  if (stmts.length !== 1 || !('SelectStmt' in stmts[0]!.stmt!)) throw unreadable(ONLY_SELECT);
  const { functions, fields } = collectCalls(stmts);
  const among = (names: Set<string>): string =>
    `proname = ANY (ARRAY[${[...names].map(quoteText).join()}]::name[])`;
  const { rows } = await session.query(
    `SELECT proname FROM pg_catalog.pg_proc WHERE provolatile = 'v' AND (${among(functions)}
       OR ${among(fields)} AND pronargs > 0 AND pronargs - pronargdefaults <= 1 AND proargtypes[0] <> 'internal'::regtype)`,
  );
  const refused = rows[0]?.[0] ?? [...functions].find((name) => RUNS_SQL.test(name));
  if (refused) throw unreadable(`${ONLY_SELECT} It may not call ${refused}, which can have side effects.`);
}
