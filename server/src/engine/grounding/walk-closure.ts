// Finishes a deep linear recursion in memory. SQL pays about a millisecond for each round, and a chain of links
// has a round for each link.
import { groupBy } from '../../analysis/digraph';
import { columnNames, sqlTypeName } from '../../data/sql';
import type { Atom, Rule, Term } from '../../syntax/tree';
import { variableNames } from '../../syntax/walk';
import { type Relation, selected } from '../sql/relation';
import type { LocalStore } from '../sql/store';
import { type Instances, sqlBody } from './sql-rules';

/** A recursive rule, as a table of steps from some columns of a row to the new columns of the next. */
export interface Steps {
  /** Gives the values of `keys`, and then those of the head that are not `carried`. */
  readonly select: string;
  readonly keys: readonly number[];
  /** For each column of the head, the column of the row that it is copied from, or -1. */
  readonly carried: readonly number[];
}

/** `instancesOf` grounds a rule without the recursive atom. Undefined if the rule needs that atom's values. */
export function stepsOf(
  rule: Rule,
  call: Atom,
  types: Relation['types'],
  instancesOf: (rule: Rule) => Instances,
): Steps | undefined {
  const body = rule.body.filter((literal) => literal.kind !== 'literal' || literal.atom !== call);
  const bound = new Set(
    variableNames(
      sqlBody(body).positive.flatMap(({ args }) => args.filter(({ kind }) => kind === 'variable')),
    ),
  );
  const [head] = rule.head as [Atom];
  const isFree = (term: Term): boolean =>
    term.kind === 'anonymous' || (term.kind === 'variable' && !bound.has(term.name));
  const free = call.args.filter((arg) => isFree(arg) && arg.kind === 'variable');
  const keys = [...call.args.keys()].filter((column) => !isFree(call.args[column]!));
  const carried = head.args.map((term) =>
    isFree(term) ? call.args.findIndex((arg) => variableNames(arg)[0] === variableNames(term)[0]) : -1,
  );
  const outputs = [...head.args.keys()].filter((column) => carried[column] === -1);
  const args = [...keys.map((column) => call.args[column]!), ...outputs.map((column) => head.args[column]!)];
  const isSelfContained = variableNames([...body, ...args]).every((name) => bound.has(name));
  if (!isSelfContained || variableNames(free).length < free.length) return undefined;

  const { conjunction, head: values } = instancesOf({ ...rule, head: [{ ...head, args }], body });
  // Cells are compared by their text, which is right only within one type.
  const alike = (left: number, right: Relation['types'][number]): boolean =>
    sqlTypeName(types[left]!) === sqlTypeName(right);
  if (!keys.every((column, index) => alike(column, values[index]!.type))) return undefined;
  if (!carried.every((from, column) => from < 0 || alike(from, types[column]!))) return undefined;
  const items = selected(
    values,
    [...keys, ...outputs].map((column) => types[column]!),
  );
  return { select: conjunction.select([...items, '0 AS once'], true), keys, carried };
}

/** Adds to the table all that follows from its rows of `round` and later. Says whether that took at most `most` rows. */
export async function walkClosure(
  store: LocalStore,
  table: Relation & { size: number },
  rules: readonly Steps[],
  round: number,
  most: number,
): Promise<boolean> {
  const indexed = [];
  for (const { select, keys, carried } of rules) {
    const steps = await store.rows(`${select} LIMIT ${most + 1}`);
    if (steps.length > most) return false;
    const byKey = groupBy(steps, (step) => JSON.stringify(step.slice(0, keys.length)));
    indexed.push({ byKey, keys, carried });
  }
  const width = table.types.length;
  const known = await store.rows(
    `SELECT ${[...columnNames(width), 'round'].join(', ')} FROM ${table.from} ORDER BY round`,
  );
  const seen = new Set(known.map((row) => JSON.stringify(row.slice(0, width))));
  const queue = known.filter((row) => Number(row[width]) >= round);
  const start = queue.length;
  for (const row of queue) {
    for (const { byKey, keys, carried } of indexed) {
      for (const step of byKey.get(JSON.stringify(keys.map((column) => row[column]))) ?? []) {
        let output = keys.length;
        const next = carried.map((from) => (from < 0 ? step[output++]! : row[from]!));
        const identity = JSON.stringify(next);
        if (seen.has(identity)) continue;
        if (seen.add(identity).size > most) return false;
        queue.push([...next, String(Number(row[width]) + 1)]);
      }
    }
  }
  await store.database.append(table.from, queue.slice(start));
  table.size = seen.size;
  return true;
}
