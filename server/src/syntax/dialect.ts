// What a statement tells about the kind of file it is in.
import type { Statement, Term } from './tree';
import { visit, type TreeNode } from './walk';

const DATABASE_KINDS = new Set<Statement['kind']>([
  'table',
  'implication',
  'key',
  'fd',
  'foreign',
  'notnull',
]);

/** Whether it is a table declaration or an integrity constraint. */
export function makesDatabase(statement: Statement): boolean {
  return DATABASE_KINDS.has(statement.kind);
}

/** Whether it has ASP-Core-2 syntax that classic DLV cannot parse. */
export function usesCore2(statement: Statement): boolean {
  let found = false;
  let classicArithmetic: Term | undefined;
  visit(statement, (node) => {
    // `Z = X + Y` is the one place where classic DLV has an operator.
    if (node.kind === 'comparison' && node.operator === '=') classicArithmetic = node.right;
    found ||=
      node.kind === 'arithmetic' ? node !== classicArithmetic || node.operator === '\\' : isCore2(node);
    return !found;
  });
  return found;
}

function isCore2(node: TreeNode): boolean {
  switch (node.kind) {
    case 'choice':
    case 'minus':
      return true;
    case 'number':
      return node.text.startsWith('-');
    case 'aggregate':
      return node.elements.length !== 1;
    case 'weak':
      return node.terms !== undefined;
    default:
      return false;
  }
}
