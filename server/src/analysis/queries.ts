// What a query's answers are made of.
import { atom, variable } from '../syntax/build';
import { GENERATED } from '../syntax/source';
import type { Literal, Query, Rule, Term } from '../syntax/tree';
import { mapTerms, variableNames, variablesOf } from '../syntax/walk';
import { freshName } from './names';
import type { Program } from './program';
import { globalVariables } from './safety';

type Kind = Pick<Program, 'kind'>;

/** The variables in order of first occurrence. In a plain program each `_` that binds is one too, named `_`. */
export function queryColumns(program: Kind, query: Query): string[] {
  const written = new Set(variableNames(query));
  return outputs(nameBlanks(program, query)).map((name) => (written.has(name) ? name : '_'));
}

/** A rule for the predicate `name`, which has one argument for each of the query's columns. */
export function queryAsRule(program: Kind, query: Query, name: string): Rule {
  const body = nameBlanks(program, query);
  return { kind: 'rule', head: [atom(name, outputs(body).map(variable))], body, span: query.span };
}

function nameBlanks({ kind }: Kind, query: Query): readonly Literal[] {
  if (kind === 'database') return query.body;
  const taken = new Set(variableNames(query));
  const name = (term: Term): Term => (term.kind === 'anonymous' ? variable(freshName('Any', taken)) : term);
  return query.body.map((literal) =>
    literal.negated || literal.kind === 'aggregate' ? literal : mapTerms(literal, name),
  );
}

function outputs(body: readonly Literal[]): string[] {
  const global = globalVariables(body);
  // Named columns have been put in the table's order by now, but their places still tell the order written.
  const asWritten = body.flatMap((literal) => {
    const variables = variablesOf(literal);
    const isPlaced = literal.kind === 'literal' && variables.every(({ span }) => span !== GENERATED);
    return isPlaced ? variables.sort((left, right) => left.span.start - right.span.start) : variables;
  });
  return variableNames(asWritten).filter((name) => global.has(name));
}
