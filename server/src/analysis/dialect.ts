// Tells database files from plain programs, and ASP-Core-2 from classic DLV.
import type { Aggregate, ConstraintStatement, Statement, Term } from '../syntax/tree';
import { type TreeNode, visit } from '../syntax/walk';
import { QUERY_PATH } from './documents';
import type { Program } from './program';

const CONSTRAINT_KINDS: ReadonlySet<string> = new Set(['implication', 'key', 'fd', 'foreign', 'notnull']);

export function isConstraintStatement(statement: Statement): statement is ConstraintStatement {
  return CONSTRAINT_KINDS.has(statement.kind);
}

export function kindOfProgram(statements: readonly Statement[]): Program['kind'] {
  const aboutData = statements.some((each) => each.kind === 'table' || isConstraintStatement(each));
  return aboutData ? 'database' : 'plain';
}

/** The dialect of a plain program. A query from the command line does not change what the files mean. */
export function dialectOf(statements: readonly Statement[]): Program['dialect'] {
  const stated = statements.find((statement) => statement.kind === 'dialect');
  if (stated) return stated.dialect;

  let core2 = false;
  let core2Aggregate = false;
  let classicOnly = false;
  const inspect = (node: TreeNode): boolean => {
    if (node.kind === 'comparison' && node.operator === '=' && isClassicOperation(node.right)) {
      visit([node.left, node.right.left, node.right.right], inspect);
      return false;
    }
    core2 ||= isCore2Only(node);
    core2Aggregate ||= node.kind === 'aggregate' && hasCore2Form(node);
    classicOnly ||= isClassicOnly(node);
    return true;
  };
  for (const statement of statements) {
    if (statement.span.file.path !== QUERY_PATH) visit(statement, inspect);
    if (core2) return 'core2';
  }
  return core2Aggregate && !classicOnly ? 'core2' : 'dlv';
}

function isClassicOperation(term: Term): term is Term & { kind: 'arithmetic' } {
  return term.kind === 'arithmetic' && term.operator !== '\\';
}

function isCore2Only(node: TreeNode): boolean {
  switch (node.kind) {
    case 'choice':
    case 'minus':
    case 'arithmetic':
      return true;
    case 'number':
      return node.text.startsWith('-');
    case 'aggregate':
      return node.elements.length > 1;
    case 'weak':
      return node.terms !== undefined;
    default:
      return false;
  }
}

/** Also a likely slip in a classic program, so it decides only where nothing else does. */
function hasCore2Form({ left, right, elements }: Aggregate): boolean {
  const unequal = left?.operator === '!=' || right?.operator === '!=';
  return unequal || elements.some(({ terms }) => terms.some((term) => term.kind !== 'variable'));
}

function isClassicOnly(node: TreeNode): boolean {
  if (node.kind === 'weak') return node.terms === undefined;
  if (node.kind === 'aggregate') return node.function === 'times';
  return node.kind === 'builtin' || node.kind === 'limit' || node.kind === 'maxint';
}
