// The violations of one core constraint in the stored rows.
import { type CoreConstraint, type Dependency, type Implied, predicateKey } from '../../analysis/program';
import { columnNames, isNumeric } from '../../data/sql';
import type { Atom } from '../../syntax/tree';
import { defineViolations, supportOfDenial } from '../conflicts/derived-denials';
import { predicatesOf } from '../conflicts/scopes';
import { determinantOf, rowsInGroups, violatedGroups, violationsOf } from '../conflicts/violations';
import { GroundRules } from '../grounding/ground-rules';
import { Grounder } from '../grounding/grounder';
import { RuleBook } from '../grounding/rule-book';
import { type Relation, valuesOfRow } from '../sql/relation';
import type { LocalSession } from '../tables/local-session';
import { type TracedRow, Tracer } from './support';

export const EXAMPLES_SHOWN = 5;

export interface Violations {
  /** For each table on the left side, a SELECT of the `rid`s of its rows in a violation. */
  readonly rids: readonly (readonly [table: string, select: string])[];
  readonly examples: readonly (readonly Omit<TracedRow, 'atom'>[])[];
  /** A column in which some conflicting values differ only in case or spaces, and two of them. */
  readonly lookalikes?: {
    readonly table: string;
    readonly column: number;
    readonly values: readonly string[];
  };
}

type Tables = ReadonlyMap<string, Relation>;

export function findViolations(
  session: LocalSession,
  constraint: CoreConstraint,
  tables: Tables,
): Promise<Violations> {
  if (constraint.kind === 'dependency')
    return ofDependency(session, constraint, tables.get(constraint.table)!);
  return (predicatesOf(constraint).every((key) => tables.has(key)) ? ofImplied : ofDerivedDenial)(
    session,
    constraint,
    tables,
  );
}

const folded = (text: string): string => `lower(regexp_replace(${text}, '[\\s\\p{Z}]', '', 'g'))`;

async function ofDependency(
  { store }: LocalSession,
  dependency: Dependency,
  table: Relation,
): Promise<Violations> {
  const { table: key, dependent } = dependency;
  const { types } = table;
  const rows = await store.define(
    `SELECT t.* FROM ${rowsInGroups(dependency, table, violatedGroups(dependency, table))}`,
  );
  if (rows.size === 0) return { rids: [], examples: [] };
  const columns = columnNames(types.length);
  const determinant = determinantOf(dependency);
  const grouped = `GROUP BY ${determinant.join(', ') || '()'}`;
  const firsts = `SELECT * FROM ${rows.from} WHERE rid IN (SELECT min(rid) FROM ${rows.from} ${grouped} ORDER BY 1 LIMIT ${EXAMPLES_SHOWN})`;
  const differs = [
    ...determinant.map((column) => `a.${column} = b.${column}`),
    dependent === 'row' ? 'a.rid <> b.rid' : `a.c${dependent} <> b.c${dependent}`,
  ];
  const items = ['a', 'b'].flatMap((alias) => ['rid', ...columns].map((column) => `${alias}.${column}`));
  const pairs = await store.rows(
    `SELECT DISTINCT ON (a.rid) ${items.join(', ')} FROM (${firsts}) AS a JOIN ${rows.from} AS b ON ${differs.join(' AND ')} ORDER BY a.rid, b.rid`,
  );
  const examples = pairs.map((pair) =>
    [pair.slice(0, types.length + 1), pair.slice(types.length + 1)].map((cells) => ({ key, cells, types })),
  );
  const violations = { rids: [[key, `SELECT rid FROM ${rows.from}`] as const], examples };
  for (const [column, type] of types.entries()) {
    if (
      isNumeric(type) ||
      (dependent === 'row' ? dependency.determinant.includes(column) : column !== dependent)
    )
      continue;
    const cell = `c${column}`;
    const [values] = await store.rows(
      `SELECT min(${cell}), max(${cell}) FROM ${rows.from} GROUP BY ${[...determinant, folded(cell)].join(', ')} ` +
        `HAVING min(${cell}) <> max(${cell}) ORDER BY min(rid) LIMIT 1`,
    );
    if (values) return { ...violations, lookalikes: { table: key, column, values: values as string[] } };
  }
  return violations;
}

async function ofImplied({ store }: LocalSession, constraint: Implied, tables: Tables): Promise<Violations> {
  const tableOf = (atom: Atom): Relation => tables.get(predicateKey(atom))!;
  const found = violationsOf(store.dialect, constraint, tableOf, tableOf);
  const keys = constraint.body.map(predicateKey);
  const rids = found.aliases.map((alias) => `${alias}.rid`);
  const items = constraint.body.map((atom, index) =>
    ['rid', ...columnNames(tableOf(atom).types.length)].map((column) => `${found.aliases[index]}.${column}`),
  );
  // A symmetric constraint gives each violation in several orders.
  const rows = await store.rows(
    `${found.select([...items.flat(), '0'])} ORDER BY ${[...rids, 'random()'].join(', ')} LIMIT ${EXAMPLES_SHOWN * 6}`,
  );
  const examples = rows.map((row) => {
    let start = 0;
    return keys.map((key, index) => ({
      key,
      cells: row.slice(start, (start += items[index]!.length)),
      types: tables.get(key)!.types,
    }));
  });
  if (examples.length === 0) return { rids: [], examples };
  const lookalikes = await nearMatch(store, constraint, tables);
  return { rids: keys.map((key, index) => [key, found.select([rids[index]!])]), examples, lookalikes };
}

/** A value that refers to nothing, beside one in the target that differs from it only in case or spaces. */
async function nearMatch(
  store: LocalSession['store'],
  constraint: Implied,
  tables: Tables,
): Promise<Violations['lookalikes']> {
  const tableOf = (atom: Atom): Relation => tables.get(predicateKey(atom))!;
  for (const target of constraint.head.slice(0, 1)) {
    for (const [column, arg] of target.args.entries()) {
      if (arg.kind !== 'variable' || isNumeric(tableOf(target).types[column]!)) continue;
      const found = violationsOf(store.dialect, constraint, tableOf, tableOf);
      const { sql, type } = found.value(arg);
      if (isNumeric(type)) continue;
      const cell = `c${column}`;
      const [values] = await store.rows(
        `SELECT value, ${cell} FROM (${found.select([`${sql} AS value`], true)}) JOIN ${tableOf(target).from} AS target ` +
          `ON ${folded('value')} = ${folded(cell)} AND value <> ${cell} ORDER BY ALL LIMIT 1`,
      );
      if (values) return { table: predicateKey(target), column, values: values as string[] };
    }
  }
  return undefined;
}

async function ofDerivedDenial(
  { store, program }: LocalSession,
  denial: Implied,
  tables: Tables,
): Promise<Violations> {
  const book = new RuleBook(program.rules);
  const violation = defineViolations(book, denial);
  const grounder = new Grounder(store, book, tables, new GroundRules(0), { rounds: true });
  const { from, types } = await grounder.relation(violation);
  const tracer = new Tracer(grounder, (key) => tables.has(key));
  const examples: TracedRow[][] = [];
  const items = [...columnNames(types.length), '0'].join(', ');
  for (const row of await store.rows(
    `SELECT ${items} FROM ${from} AS t ORDER BY ALL LIMIT ${EXAMPLES_SHOWN}`,
  )) {
    const [derivation = []] = await tracer.derivations(predicateKey(violation), valuesOfRow(row, types), 1);
    examples.push(derivation);
  }
  return {
    rids: examples.length > 0 ? [...(await supportOfDenial(store, program, denial, tables))] : [],
    examples,
  };
}
