// clingo's integers wrap without a word. For each signed operation, a rule stops the solver if that would happen.
import { globalVariables } from '../../analysis/safety';
import { integer } from '../../syntax/build';
import { asEquation } from '../../syntax/operators';
import type { Arithmetic, Literal, Rule, WeakConstraint } from '../../syntax/tree';
import { childrenOf, mapTerms, type TreeNode, variableNames, visit } from '../../syntax/walk';
import { lowerBody } from './body';
import { contextOf } from './context';
import type { Unit } from './scope';
import { helperName } from './spelling';
import { lowerOperand } from './terms';

/** Each holds if, and only if, the operation wraps. */
const WRAPS: Readonly<Record<string, (x: string, y: string) => string>> = {
  '+': (x, y) => `((${x}^(${x}+${y}))&(${y}^(${x}+${y}))) < 0`,
  '-': (x, y) => `((${x}^${y})&(${x}^(${x}-${y}))) < 0`,
  '*': (x, y) => `(${x}*${y})/${x} != ${y}`,
};

interface Element {
  readonly nodes: readonly TreeNode[];
  readonly condition: readonly Literal[];
}

function operationOf(node: TreeNode): Arithmetic | undefined {
  if (node.kind === 'arithmetic') return node;
  if (node.kind === 'builtin') return asEquation(node)?.right as Arithmetic | undefined;
  if (node.kind !== 'minus') return undefined;
  return { kind: 'arithmetic', operator: '-', left: integer(0), right: node.operand, span: node.span };
}

/** Checks the operations in `nodes`, which are computed where `body` holds. */
function checkNodes(
  unit: Unit,
  nodes: readonly TreeNode[],
  body: readonly Literal[],
  global: ReadonlySet<string>,
): void {
  const checkElement = (owner: TreeNode, { nodes: own, condition }: Element): void => {
    // Beside the rest of the body, a local variable must not capture its namesakes in other aggregates.
    const rename = <Node extends TreeNode>(node: Node): Node =>
      mapTerms(node, (term) =>
        term.kind === 'variable' && !global.has(term.name) ? { ...term, name: helperName(term.name) } : term,
      ) as Node;
    const literals = condition.map(rename);
    const whole = [...body.filter((literal) => literal !== owner), ...literals];
    checkNodes(unit, [...own.map(rename), ...literals], whole, globalVariables(whole));
  };
  visit(nodes, (node) => {
    if (node.kind === 'aggregate' || node.kind === 'choice') {
      checkNodes(
        unit,
        [node.left, node.right].flatMap((guard) => guard?.term ?? []),
        body,
        global,
      );
      for (const element of node.elements) {
        checkElement(node, {
          nodes: 'atom' in element ? [element.atom] : element.terms,
          condition: element.condition,
        });
      }
      return false;
    }
    const operation = operationOf(node);
    const wraps = operation && WRAPS[operation.operator];
    const context = wraps && contextOf(variableNames(operation), body, global);
    if (context) {
      const scope = lowerBody(unit, context);
      const test = wraps(lowerOperand(operation.left, scope), lowerOperand(operation.right, scope));
      unit.refuseWhen([...scope.conditions, test], 'integer-overflow', operation.span);
    }
    return true;
  });
}

export function checkOverflow(unit: Unit, statement: Rule | WeakConstraint): void {
  let computes = false;
  visit(statement, (node) => !(computes ||= operationOf(node) !== undefined));
  if (computes) checkNodes(unit, childrenOf(statement), statement.body, globalVariables([statement]));
}
