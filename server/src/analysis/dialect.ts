// Tells database files from plain programs, and ASP-Core-2 from classic DLV.
import { makesDatabase, usesCore2 } from '../syntax/dialect';
import type { ConstraintStatement, Statement } from '../syntax/tree';
import { QUERY_PATH, type Workspace } from './documents';
import type { Program } from './program';

export function isConstraintStatement(statement: Statement): statement is ConstraintStatement {
  return statement.kind !== 'table' && makesDatabase(statement);
}

/** In these, a bare name stands for every row of its table. */
export function isPatternStatement({ kind }: Statement): boolean {
  return kind === 'forbid' || kind === 'cost' || kind === 'prefer';
}

export function kindOfProgram(statements: readonly Statement[]): Program['kind'] {
  return statements.some(makesDatabase) ? 'database' : 'plain';
}

/**
 * The dialect of a plain program, given at least those of its statements that are not flat rules. A query from
 * the command line does not change what the files mean.
 */
export function dialectOf({ documents }: Workspace, statements: readonly Statement[]): Program['dialect'] {
  const stated = statements.find((statement) => statement.kind === 'dialect');
  if (stated) return stated.dialect;
  const spelled = documents.some(({ file, core2Spelling }) => core2Spelling && file.path !== QUERY_PATH);
  return spelled || statements.some((each) => each.span.file.path !== QUERY_PATH && usesCore2(each))
    ? 'core2'
    : 'dlv';
}
