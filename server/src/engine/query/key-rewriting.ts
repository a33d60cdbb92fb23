// Under keys alone, many conjunctive queries need no ground rule at all. After Fuxman and Miller, "First-order
// query rewriting for inconsistent databases", and Fan, Koutris, Ouyang and Wijsen, "LinCQA: faster consistent
// query answering with linear time guarantees".
import { type Dependency, predicateKey } from '../../analysis/program';
import { columnNames } from '../../data/sql';
import { variable } from '../../syntax/build';
import type { Atom } from '../../syntax/tree';
import { termsOf, variableNames } from '../../syntax/walk';
import { determinantOf, violatedGroups } from '../conflicts/violations';
import { NO, YES } from '../decide/verdicts';
import { GroundRules } from '../grounding/ground-rules';
import { Grounder } from '../grounding/grounder';
import { selectingAtoms } from '../grounding/selection';
import { isArithmetic } from '../grounding/sql-rules';
import { Conjunction, type Test } from '../sql/conjunction';
import { declaredColumns, type Relation, selected } from '../sql/relation';
import { type Kept, unmatched } from '../sql/store';
import { type Session, storedTables } from '../tables/session';
import type { AnswerRelation } from './answer-relation';
import type { Plan } from './plan';
import { type ConjunctiveQuery, unfolded } from './unfolding';

/** An atom, with the subtrees that it reaches through their keys. */
interface JoinTree {
  readonly atom: Atom;
  readonly key: Dependency | undefined;
  readonly tests: readonly Test[];
  readonly children: JoinTree[];
}

/** Undefined if the goal is not of this kind. */
export async function answersByRewriting(
  session: Session,
  plan: Plan,
  goal: Atom,
): Promise<AnswerRelation | undefined> {
  const { program, run, store } = session;
  const keys = keysOf(plan);
  if (!keys || program.costs.length > 0) return undefined;
  const query = unfolded(goal, plan.book, (key) => program.tables.has(key));
  const tree = query && joinTree(query, keys);
  if (!tree) return undefined;

  const tables = await storedTables(session, plan.tables);
  // With no table twice, the rows of any match are together in some repair.
  const possible = await run.stage('ground', () =>
    new Grounder(store, plan.book, tables, new GroundRules(0)).relation(goal),
  );
  const certain = await run.stage('decide', () => certainMatches(session, tree, query.outputs, []));
  const args = columnNames(goal.args.length).map(variable);
  const answers = new Conjunction(store.dialect, [{ args, relation: possible }]);
  const found = answers.lookUp(
    certain.names.map((name) => args[query.outputs.indexOf(name)]!),
    certain.relation,
  );
  const verdicts = [
    `${YES} AS brave`,
    `CASE WHEN ${found}.atom IS NULL THEN ${NO} ELSE ${YES} END AS cautious`,
    '0 AS atom',
  ];
  return {
    from: `(${answers.select([...args.map(({ name }) => `t0.${name}`), ...verdicts])})`,
    types: possible.types,
  };
}

/** The key of each table, if nothing else constrains them. */
function keysOf({ scopes, selection }: Plan): Map<string, Dependency> | undefined {
  const keys = new Map<string, Dependency>();
  for (const { constraints, preferences, forbidden } of scopes) {
    const key = constraints[0]?.item;
    const isAlone = constraints.length === 1 && preferences.length + forbidden.length === 0;
    if (!isAlone || key?.kind !== 'dependency' || key.dependent !== 'row') return undefined;
    keys.set(key.table, key);
  }
  return keys.size > 0 && selectingAtoms(selection).length === 0 ? keys : undefined;
}

function joinTree(
  { positive, negative, tests, outputs }: ConjunctiveQuery,
  keys: ReadonlyMap<string, Dependency>,
): JoinTree | undefined {
  const has = (atom: Atom, names: readonly string[]): boolean =>
    names.every((name) => variableNames(atom).includes(name));
  const isFlat = !termsOf(positive).some(isArithmetic);
  const isSelfJoin = new Set(positive.map(predicateKey)).size < positive.length;
  const allLocal = [...tests.map((test) => variableNames(test)), ...outputs.map((name) => [name])].every(
    (names) => positive.some((atom) => has(atom, names)),
  );
  if (negative.length > 0 || isSelfJoin || !isFlat || !allLocal) return undefined;

  let nodes: JoinTree[] = positive.map((atom) => ({
    atom,
    key: keys.get(predicateKey(atom)),
    tests: tests.filter((test) => has(atom, variableNames(test))),
    children: [],
  }));
  const parentOf = (node: JoinTree): JoinTree | undefined => {
    const others = nodes.filter((other) => other !== node);
    const shared = variableNames(node.atom).filter((name) => others.some(({ atom }) => has(atom, [name])));
    // An output is one value for each answer, so it joins like a constant.
    const links = shared.filter((name) => !outputs.includes(name));
    const keyNames = variableNames(
      node.key?.determinant.map((column) => node.atom.args[column]!) ?? node.atom.args,
    );
    if (!links.every((name) => keyNames.includes(name))) return undefined;
    return others.find(({ atom }) => has(atom, links) && shared.some((name) => has(atom, [name])));
  };
  while (nodes.length > 1) {
    const leaf = nodes.findLast(parentOf);
    if (!leaf) return undefined;
    parentOf(leaf)!.children.push(leaf);
    nodes = nodes.filter((node) => node !== leaf);
  }
  return nodes[0];
}

/** The values of the outputs, and of what the parent shares, for which the subtree has a match in every repair. */
async function certainMatches(
  session: Session,
  { atom, key, tests, children }: JoinTree,
  outputs: readonly string[],
  ofParent: readonly string[],
): Promise<{ names: string[]; relation: Relation }> {
  const { store } = session;
  const table = await session.table(predicateKey(atom));
  const joined = [{ args: atom.args, relation: table }];
  for (const child of children) {
    const { names, relation } = await certainMatches(session, child, outputs, variableNames(atom));
    joined.push({ args: names.map(variable), relation });
  }
  const own = variableNames(atom);
  const names = variableNames(joined.flatMap(({ args }) => args)).filter(
    (name) => outputs.includes(name) || (own.includes(name) && ofParent.includes(name)),
  );
  const matches = new Conjunction(store.dialect, joined, tests);
  const values = names.map((name) => matches.value(variable(name)));
  const types = values.map(({ type }) => type);
  const items = [...selected(values, types), '0 AS atom'];
  const blocks = key && (await blocksOf(session, key, table));
  let select = matches.select(items, true);
  if (key && blocks?.size) {
    const keyColumns = determinantOf(key);
    const keyItems = keyColumns.map((column) => `t0.${column} AS key_${column}`);
    const inBlock = keyColumns.map((column) => `b.${column} = m.key_${column}`).join(' AND ') || 'TRUE';
    const outer = [...columnNames(names.length).map((column) => `m.${column}`), 'm.atom'];
    // A block is certain if each of its rows matches; a row that is in no block is certain if it matches.
    const rows = `(${matches.select([...items, ...keyItems])}) AS m`;
    select =
      `SELECT ${outer.join(', ')} FROM ${unmatched(store.dialect, rows, `${blocks.from} AS b`, inBlock)} UNION ` +
      `SELECT ${outer.join(', ')} FROM ${rows} JOIN ${blocks.from} AS b ON ${inBlock} ` +
      `GROUP BY ${[...outer, ...keyColumns.map((column) => `b.${column}`), 'b.size'].join(', ')} HAVING count(*) = b.size`;
  }
  return { names, relation: { ...(await store.define(select)), types, doubtful: false } };
}

async function blocksOf(session: Session, key: Dependency, table: Relation): Promise<Kept> {
  const all = declaredColumns(table.types);
  const columns = {
    ...Object.fromEntries(determinantOf(key).map((column) => [column, all[column]!])),
    size: 'BIGINT',
  };
  const blocks = await session.remembered('blocks', [key.table], key, (store) =>
    session.run.stage('conflicts', () => store.keep(violatedGroups(key, table), columns)),
  );
  session.run.count('pieces', blocks.size);
  return blocks;
}
