// The rows of an integrated table are the answers of its rules on the tables as they are stored.
import { predicateKey, type Table } from '../../analysis/program';
import { columnNames } from '../../data/sql';
import { atom, positive, rule, variable } from '../../syntax/build';
import { headAtoms } from '../../syntax/walk';
import { RuleBook } from '../grounding/rule-book';
import { Evaluation } from '../query/evaluation';
import { planFor } from '../query/plan';
import { valuesOfRow } from '../sql/relation';
import type { Integration, LocalSession } from './local-session';

export function integrationOf(session: LocalSession, table: Table): Integration {
  const { program } = session;
  const tables = new Map<string, Table>();
  const rules = program.rules.filter((source) => headAtoms(source).length > 0);
  // Here each integrated table is a derived predicate, which starts from the rows that it has of its own.
  for (const other of program.tables.values()) {
    if (other.mapping.length === 0) {
      tables.set(other.key, other);
      continue;
    }
    const args = columnNames(other.columns!.length).map(variable);
    const own = atom(`$own ${other.name}`, args);
    tables.set(predicateKey(own), { ...other, key: predicateKey(own), mapping: [] });
    rules.push(...other.mapping, rule([{ ...other.mapping[0]!.head[0]!, args }], [positive(own)]));
  }
  const needed = new RuleBook(rules).rulesBelow([table.key]);
  const unconstrained = { constraints: [], forbidden: [], costs: [], preferences: [], weakConstraints: [] };
  const mapping = { ...program, ...unconstrained, tables, rules: needed };
  const goal = table.mapping[0]!.head[0]!;
  const plan = planFor(mapping, new RuleBook(needed), [goal]);
  return {
    inputs: plan.tables.map((key) => tables.get(key)!),
    recipe: needed,
    async rows() {
      const evaluation = await Evaluation.open(session.withProgram(mapping), plan);
      const { from, types } = await evaluation.answers(goal);
      const items = [...columnNames(types.length), '0'];
      const rows = await session.store.rows(`SELECT ${items.join(', ')} FROM ${from} AS t ORDER BY ALL`);
      return rows.map((row) => valuesOfRow(row, types));
    },
  };
}
