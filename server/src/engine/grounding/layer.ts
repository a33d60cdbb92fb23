// The rules of one predicate, once all that they read is known: its sure rows, and ground rules for the others.
import { columnNames } from '../../data/sql';
import { variable } from '../../syntax/build';
import type { Rule, Term } from '../../syntax/tree';
import { MAX_GROUND_INSTANCES, tooMany } from '../limits';
import { Conjunction } from '../sql/conjunction';
import type { ColumnType } from '../sql/expressions';
import { declaredColumns, filtered, type Relation, selected, unionTypes } from '../sql/relation';
import type { LocalStore, Named, Store } from '../sql/store';
import type { GroundRules } from './ground-rules';
import { type Instances, type Reading, sqlBody } from './sql-rules';

export type InstancesOf = (rule: Rule, reading: Reading) => Instances;

/** The instances of some rules as one table: the head's values, and then the literals. */
interface Gathered {
  readonly select: string;
  readonly literals: readonly string[];
  /** That an instance is not sure. */
  readonly isDoubtful: string;
}

const LIMIT = `LIMIT ${MAX_GROUND_INSTANCES + 1}`;

export async function groundLayer(
  store: Store,
  ground: GroundRules,
  rules: readonly Rule[],
  instancesOf: InstancesOf,
): Promise<Relation> {
  const [first] = rules as [Rule];
  const instances = rules.map((rule) => instancesOf(rule, 'ground'));
  const types = unionTypes(
    first.head[0]!.args.length,
    instances.map(({ head }) => head.map(({ type }) => type)),
  );
  const columns = columnNames(types.length);
  const { select, literals, isDoubtful } = gathered(instances, types);
  const mayRepeat = rules.length > 1 || projects(first);

  let sure: Named;
  let doubtful: string;
  if (mayRepeat) {
    const selects = rules
      .map((rule) => instancesOf(rule, 'sure'))
      .map(({ conjunction, head }) => conjunction.select([...selected(head, types), '0 AS once']));
    sure = await store.define(`SELECT DISTINCT * FROM (${selects.join(' UNION ALL ')}) AS found`);
    const { found, args } = rowsOf(store, `(${select})`, types);
    doubtful = found
      .where(isDoubtful)
      .without(args, { ...sure, types })
      .select(['t0.*'], true);
  } else {
    // Each instance is a row of its own, so one join gives both kinds.
    const all = await store.define(select);
    sure = filtered(
      all,
      literals.map((literal) => `${literal} = 0`),
    );
    doubtful = `SELECT * FROM ${all.from} WHERE ${isDoubtful}`;
  }
  if (literals.length === 0) return { ...sure, types, doubtful: false };

  const after = ground.lastAtom;
  const order = mayRepeat && columns.length > 0 ? `ORDER BY ${columns.join(', ')}` : '';
  const number = `CAST(${after} + ${mayRepeat ? 'dense_rank' : 'row_number'}() OVER (${order}) AS INTEGER)`;
  const open = await store.keep(`SELECT *, ${number} AS atom FROM (${doubtful} ${LIMIT}) AS found`, {
    ...declaredColumns(types),
    ...Object.fromEntries([...literals, 'atom'].map((name) => [name, 'INTEGER'])),
  });
  const [heads, ...bodies] = await fetchRules(
    store,
    `SELECT atom, ${literals.join(', ')} FROM ${open.from}`,
    first,
  );
  const size = heads.reduce((last, head) => Math.max(last, head), after) - after;
  ground.reserve(size);
  ground.add(heads, bodies);
  return {
    ...united(types, sure, { from: open.from, size }, mayRepeat),
    atoms: { first: after + 1, last: after + size },
  };
}

/** Gives an atom to each row of a recursive predicate that is possible but not sure. */
export async function numberOpenRows(
  store: LocalStore,
  ground: GroundRules,
  { from, types }: Relation,
  sure: Relation,
): Promise<Relation> {
  const { found, args } = rowsOf(store, from, types);
  const columns = columnNames(types.length).map((column) => `t0.${column}`);
  const order = columns.length > 0 ? `ORDER BY ${columns.join(', ')}` : '';
  const atom = `CAST(${ground.lastAtom} + row_number() OVER (${order}) AS INTEGER) AS atom`;
  const table = await store.define(found.without(args, sure).select([...columns, atom]));
  ground.reserve(table.size);
  return { ...table, types, doubtful: true };
}

export async function groundOpenRows(
  store: Store,
  ground: GroundRules,
  rules: readonly Rule[],
  instancesOf: InstancesOf,
  open: Relation,
): Promise<void> {
  const { select, literals, isDoubtful } = gathered(
    rules.map((rule) => instancesOf(rule, 'ground')),
    open.types,
  );
  const { found, args } = rowsOf(store, `(${select})`, open.types);
  const head = `${found.lookUp(args, open)}.atom`;
  found.where(isDoubtful).where(`${head} IS NOT NULL`);
  const [heads, ...bodies] = await fetchRules(
    store,
    `${found.select([head, ...literals], true)} ${LIMIT}`,
    rules[0]!,
  );
  ground.add(heads, bodies);
}

/** With `repeats`, `open` has a row for each rule of an atom. */
export function united(types: readonly ColumnType[], sure: Named, open: Named, repeats: boolean): Relation {
  if (open.size === 0) return { ...sure, types, doubtful: false };
  const items = (atom: string): string => [...columnNames(types.length), atom].join(', ');
  return {
    from:
      `(SELECT ${items('0 AS atom')} FROM ${sure.from} AS sure UNION ALL ` +
      `(SELECT ${repeats ? 'DISTINCT ' : ''}${items('atom')} FROM ${open.from}))`,
    size: sure.size === undefined ? undefined : sure.size + open.size!,
    types,
    doubtful: true,
  };
}

function gathered(instances: readonly Instances[], types: readonly ColumnType[]): Gathered {
  const width = Math.max(...instances.map(({ literals }) => literals.length));
  const names = Array.from({ length: width }, (_, index) => `literal${index}`);
  const selects = instances.map(({ conjunction, head, literals }) => {
    const items = [
      ...selected(head, types),
      ...names.map((name, index) => `${literals[index] ?? 0} AS ${name}`),
    ];
    return conjunction.select(items.length > 0 ? items : ['0 AS once']);
  });
  const isDoubtful = `(${names.map((name) => `${name} <> 0`).join(' OR ') || 'FALSE'})`;
  return { select: selects.join(' UNION ALL '), literals: names, isDoubtful };
}

function rowsOf(
  store: Store,
  from: string,
  types: readonly ColumnType[],
): { found: Conjunction; args: Term[] } {
  const args = columnNames(types.length).map(variable);
  return { found: new Conjunction(store.dialect, [{ args, relation: { from, types } }]), args };
}

async function fetchRules(
  store: Store,
  select: string,
  { span }: Rule,
): Promise<[Int32Array, ...Int32Array[]]> {
  const [heads = new Int32Array(), ...bodies] = await store.integers(select);
  if (heads.length > MAX_GROUND_INSTANCES) {
    const advice =
      'Narrow it with a constant or a comparison, or project columns away in a rule of their own.';
    throw tooMany('derivations from rows in doubt', MAX_GROUND_INSTANCES, advice, span);
  }
  return [heads, ...bodies];
}

/** Whether two instances may have one head. */
function projects({ head, body }: Rule): boolean {
  const shown = new Set(head[0]!.args.flatMap((arg) => (arg.kind === 'variable' ? [arg.name] : [])));
  return sqlBody(body).positive.some(({ args }) =>
    args.some((arg) => arg.kind === 'anonymous' || (arg.kind === 'variable' && !shown.has(arg.name))),
  );
}
