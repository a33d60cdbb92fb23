// From the stored rows of one scope to its conflicts.
import type { Program } from '../../analysis/program';
import { columnNames } from '../../data/sql';
import { emptyRelation, type Relation } from '../sql/relation';
import type { Store } from '../sql/store';
import type { Tuning } from '../tuning';
import { type Circuit, type Clause, type Conflicts, type Group } from './conflicts';
import { groundDenial } from './derived-denials';
import { Doubt } from './doubt';
import { groundDependency, groundImplied, groundPreference } from './ground';
import { costsOf, groundForbidden } from './policies';
import { refuseCycles } from './preferences';
import { ABSENT, canPropagate, OPEN, PRESENT, propagate } from './propagate';
import type { Scope } from './scopes';
import type { DoubtfulTable } from './table-doubt';

export interface ConflictedTables {
  readonly tables: ReadonlyMap<string, DoubtfulTable>;
  readonly conflicts: Conflicts;
  /** By atom, where forced changes have been settled. */
  readonly states?: Int8Array;
  /** Settling met a constraint that cannot be satisfied. */
  readonly violated?: Clause | Group;
}

export interface Findings {
  /** Each row in doubt has an atom, and each ground constraint is there. Explanations need this. */
  readonly whole: ConflictedTables;
  readonly settled: ConflictedTables;
}

export async function findConflicts(
  store: Store,
  program: Program,
  scope: Scope,
  stored: ReadonlyMap<string, Relation>,
  tuning: Tuning,
): Promise<Findings> {
  const doubt = new Doubt(store, program, scope, stored);
  await doubt.spread(tuning.doubtRounds);
  await refuseCycles(store, doubt.pairs, stored);

  const tables = new Map<string, DoubtfulTable>();
  const storedRanges: [number, number][] = [];
  let rowCount = 0;
  for (const [key, table] of doubt.tables) {
    const numbered = await table.numbered(rowCount);
    const size = numbered.doubtful?.size ?? 0;
    tables.set(key, numbered);
    storedRanges.push([rowCount + 1, rowCount + 1 + size - table.insertableCount]);
    rowCount += size;
  }
  const isStored = new Uint8Array(rowCount + 1);
  for (const [start, end] of storedRanges) isStored.fill(1, start, end);

  const doubtful = new Map([...tables].map(([key, table]) => [key, doubtfulRows(store, table)]));
  const clauses: Clause[][] = [];
  const groups: Group[][] = [];
  const circuits: Circuit[][] = [];
  for (const { item, source } of scope.constraints) {
    if (item.kind === 'dependency') {
      groups.push(await groundDependency(store, { item, source }, doubtful));
    } else if (doubt.isDerived(item)) {
      const ground = await groundDenial(
        store,
        program,
        { item, source },
        { tables: doubtful, rowCount },
        tuning,
      );
      clauses.push(ground.clauses);
      circuits.push(ground.circuits);
    } else {
      clauses.push(await groundImplied(store, { item, source }, doubtful, doubt.reliableMatches));
    }
  }
  for (const preference of scope.preferences) {
    clauses.push(await groundPreference(store, preference, doubt.pairs.get(preference.item)!, doubtful));
  }
  for (const forbidden of scope.forbidden) clauses.push(await groundForbidden(store, forbidden, doubtful));
  const conflicts: Conflicts = {
    stored: isStored,
    costs: program.costs.length > 0 ? await costsOf(store, program.costs, doubtful, rowCount) : undefined,
    clauses: clauses.flat(),
    groups: groups.flat(),
    circuits: circuits.flat(),
  };
  const whole = { tables, conflicts };
  const worthSettling =
    doubt.overestimated ||
    conflicts.clauses.some(({ absent, present }) => absent.length + present.length <= 1);
  return {
    whole,
    settled:
      tuning.propagation && worthSettling && canPropagate(conflicts) ? await settle(store, whole) : whole,
  };
}

function doubtfulRows(store: Store, { types, doubtful }: DoubtfulTable): Relation {
  if (doubtful) return { ...doubtful, types, doubtful: true };
  const from = `(SELECT *, CAST(NULL AS ${store.dialect.ridType}) AS rid FROM ${emptyRelation(types).from} AS none)`;
  return { from, size: 0, types, doubtful: true };
}

async function settle(store: Store, whole: ConflictedTables): Promise<ConflictedTables> {
  const result = propagate(whole.conflicts);
  if ('violated' in result) return { ...whole, violated: result.violated };
  const { states, conflicts } = result;
  const atoms = Int32Array.from(states.keys()).filter((atom) => states[atom] !== OPEN);
  const settled = await store.integerTable({ atom: atoms, state: atoms.map((atom) => states[atom]!) });
  const tables = new Map<string, DoubtfulTable>();
  for (const [key, table] of whole.tables) {
    const items = [
      ...columnNames(table.types.length),
      'rid',
      `CASE WHEN state = ${PRESENT} THEN 0 ELSE atom END AS atom`,
    ];
    const select = `SELECT ${items.join(', ')} FROM ${table.doubtful?.from} AS d LEFT JOIN ${settled} AS s USING (atom) WHERE state IS DISTINCT FROM ${ABSENT}`;
    tables.set(key, table.doubtful ? { ...table, settled: (await store.define(select)).from } : table);
  }
  return { tables, conflicts, states };
}
