// Which variables a body binds.
import type { Aggregate, Anonymous, Literal, Term, Variable } from '../syntax/tree';
import { childrenOf, termsOf, type TreeNode, variablesOf, visit } from '../syntax/walk';

/** Every other built-in computes its last argument from the rest. */
const TESTS: ReadonlySet<string> = new Set(['#member', '#subList', '#like']);

export type Unbound = Variable | Anonymous;

/** Matching a value against a term binds its variables, but arithmetic does not run backwards. */
function matchedTerms(term: Term, found: Unbound[] = []): Unbound[] {
  if (term.kind === 'variable' || term.kind === 'anonymous') found.push(term);
  else if (term.kind === 'function' || term.kind === 'list')
    for (const child of childrenOf(term)) matchedTerms(child as Term, found);
  return found;
}

function bind(term: Term, bound: Set<string>): void {
  if (term.kind === 'variable') bound.add(term.name);
  else for (const matched of matchedTerms(term)) if (matched.kind === 'variable') bound.add(matched.name);
}

function isKnown(term: Term, bound: ReadonlySet<string>): boolean {
  return termsOf(term).every((part) =>
    part.kind === 'variable' ? bound.has(part.name) : part.kind !== 'anonymous',
  );
}

function elementsOf({ elements }: Aggregate): TreeNode[] {
  return elements.flatMap(({ terms, condition }) => [...terms, ...condition]);
}

/** The terms that a literal other than an atom gives a value to, or undefined while it lacks an input. */
function outputsOf(
  literal: Literal,
  bound: ReadonlySet<string>,
  global: () => ReadonlySet<string>,
): Term[] | undefined {
  if (literal.negated || literal.kind === 'literal') return [];
  if (literal.kind === 'comparison') {
    if (literal.operator !== '=') return [];
    return isKnown(literal.right, bound)
      ? [literal.left]
      : isKnown(literal.left, bound)
        ? [literal.right]
        : undefined;
  }
  if (literal.kind === 'builtin') {
    if (TESTS.has(literal.name)) return [];
    return literal.args.slice(0, -1).every((input) => isKnown(input, bound))
      ? literal.args.slice(-1)
      : undefined;
  }
  const inputs = variablesOf(elementsOf(literal)).filter(({ name }) => global().has(name));
  if (!inputs.every(({ name }) => bound.has(name))) return undefined;
  return [literal.left, literal.right].flatMap((guard) => (guard?.operator === '=' ? [guard.term] : []));
}

/** Adds what the body binds to `bound`, and returns the terms that its built-ins and aggregates compute. */
function bindBody(body: readonly Literal[], bound: Set<string>, global: () => ReadonlySet<string>): Term[] {
  let waiting: Literal[] = [];
  for (const literal of body) {
    if (literal.kind !== 'literal') waiting.push(literal);
    else if (!literal.negated) for (const term of literal.atom.args) bind(term, bound);
  }
  const computed: Term[] = [];
  for (let before = Infinity; waiting.length > 0 && waiting.length < before;) {
    before = waiting.length;
    waiting = waiting.filter((literal) => {
      const outputs = outputsOf(literal, bound, global);
      for (const output of outputs ?? []) {
        bind(output, bound);
        computed.push(output);
      }
      return outputs === undefined;
    });
  }
  return computed;
}

/**
 * The occurrences of variables, in `body` and in `others`, to which the body gives no value. The variables in
 * `given` have one already. A `_` is safe in the atoms of a body, also under `not`, and as a result.
 */
export function unboundVariables(
  body: readonly Literal[],
  others: readonly TreeNode[],
  given: Iterable<string> = [],
  outer?: () => ReadonlySet<string>,
): Unbound[] {
  let outside: Set<string> | undefined;
  const global = outer ?? ((): Set<string> => (outside ??= globalVariables([...others, ...body])));
  const bound = new Set(given);
  const computed = bindBody(body, bound, global);
  const unbound: Unbound[] = [];
  let safeBlanks: Set<Term> | undefined;
  const isSafeBlank = (blank: Anonymous): boolean => {
    const matched = (literal: Literal): readonly Term[] =>
      literal.kind === 'literal' ? literal.atom.args : [];
    safeBlanks ??= new Set([...body.flatMap(matched), ...computed].flatMap((term) => matchedTerms(term)));
    return safeBlanks.has(blank);
  };
  const checkElement = (condition: readonly Literal[], terms: readonly TreeNode[]): void => {
    const inherited = variablesOf([...terms, ...condition]).filter(({ name }) => global().has(name));
    unbound.push(...inherited.filter(({ name }) => !bound.has(name)));
    unbound.push(...unboundVariables(condition, terms, global(), global));
  };
  const check = (node: TreeNode): boolean => {
    if (node.kind === 'variable' ? !bound.has(node.name) : node.kind === 'anonymous' && !isSafeBlank(node))
      unbound.push(node as Unbound);
    if (node.kind !== 'aggregate' && node.kind !== 'choice') return true;
    if (node.left) visit(node.left.term, check);
    for (const element of node.elements)
      checkElement(element.condition, 'atom' in element ? [element.atom] : element.terms);
    if (node.right) visit(node.right.term, check);
    return false;
  };
  visit(others, check);
  visit(body, check);
  return unbound;
}

/** The variables that occur outside the braces of aggregates and choices. */
export function globalVariables(nodes: readonly TreeNode[]): Set<string> {
  const names = new Set<string>();
  const note = (node: TreeNode): boolean => {
    if (node.kind === 'variable') names.add(node.name);
    if (node.kind !== 'aggregate' && node.kind !== 'choice') return true;
    for (const guard of [node.left, node.right]) if (guard) visit(guard.term, note);
    return false;
  };
  visit(nodes, note);
  return names;
}
