// Tells database files from plain programs, and ASP-Core-2 from classic DLV.
import { makesDatabase, usesCore2 } from '../syntax/dialect';
import type { ConstraintStatement, Statement } from '../syntax/tree';
import { QUERY_PATH, type Workspace } from './documents';
import { isFlatRule } from './flat-rules';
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

/** The dialect of a plain program. A query from the command line does not change what the files mean. */
export function dialectOf({ documents, statements }: Workspace): Program['dialect'] {
  const stated = statements.find((statement) => statement.kind === 'dialect');
  if (stated) return stated.dialect;
  const isCore2 = (statement: Statement): boolean => !isFlatRule(statement) && usesCore2(statement);
  const files = documents.filter((document) => document.file.path !== QUERY_PATH);
  return files.some((document) => document.core2Spelling || document.statements.some(isCore2))
    ? 'core2'
    : 'dlv';
}
