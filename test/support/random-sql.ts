// Seeded SQL queries, of every supported form, over three small tables that are full of nulls.
import type { Random } from './random';

type Kind = 'number' | 'text';

interface Column {
  readonly sql: string;
  readonly kind: Kind;
}

const TABLES: Record<string, Record<string, Kind>> = {
  r: { a: 'number', b: 'number', x: 'text' },
  s: { a: 'number', y: 'text' },
  t: { b: 'number', c: 'number' },
};

const CONSTANTS = {
  number: ['0', '1', '2', '3', '-1'],
  text: ["'ab'", "'b'", "'B'", "'a%'", "'null'", "'it''s'"],
};
const OPERATORS = ['=', '=', '<>', '<', '<=', '>', '>='];

/** The same tables as SQL, and as a database file with facts. */
export function randomTables(random: Random): { sql: string; facts: string; names: string[] } {
  const [sql, facts] = [[], []] as [string[], string[]];
  for (const [name, columns] of Object.entries(TABLES)) {
    const entries = Object.entries(columns);
    const cell = (kind: Kind) =>
      random.chance(0.2) ? 'null' : random.pick(CONSTANTS[kind].slice(0, random.between(2, 6)));
    const rows = new Set(
      random.several(random.chance(0.9) ? 3 : 0, 6, () => entries.map(([, kind]) => cell(kind)).join(', ')),
    );
    const typed = (types: Record<Kind, string>) =>
      entries.map(([column, kind]) => `${column}${types[kind]}`).join(', ');
    sql.push(
      `DROP TABLE IF EXISTS ${name}; CREATE TABLE ${name} (${typed({ number: ' int', text: ' text' })});`,
    );
    facts.push(`#table ${name}(${typed({ number: ': integer', text: ': text' })}).`);
    for (const row of rows) {
      sql.push(`INSERT INTO ${name} VALUES (${row});`);
      facts.push(`${name}(${row.replace(/''|'/g, (quotes) => (quotes.length === 2 ? "'" : '"'))}).`);
    }
  }
  return { sql: sql.join('\n'), facts: facts.join('\n'), names: Object.keys(TABLES) };
}

export class RandomSql {
  private aliases = 0;
  private readonly tables = { ...TABLES };

  constructor(private readonly random: Random) {}

  query(): string {
    let common = '';
    if (this.random.chance(0.2)) {
      common = `WITH w AS (${this.rows(['number', 'text'], [], 1)}) `;
      this.tables.w = { c0: 'number', c1: 'text' };
    }
    return common + (this.random.chance(0.25) ? this.aggregate() : this.rows(this.kinds(), [], 2));
  }

  private kinds(): Kind[] {
    return this.random.several(1, 2, () => this.random.pick<Kind>(['number', 'number', 'text']));
  }

  private aggregate(): string {
    const { random } = this;
    const from = this.from([], 2);
    const groups = random.several(0, 2, () => random.pick(from.columns).sql);
    const number = () => this.value('number', from.columns);
    const calls = [
      'count(*)',
      'count(*)',
      `count(${number()})`,
      `count(DISTINCT ${number()})`,
      `sum(${number()})`,
      `sum(DISTINCT ${number()})`,
      `min(${random.pick(from.columns).sql})`,
      `max(${number()})`,
    ];
    const list = [...groups, ...random.several(1, 2, () => random.pick(calls))];
    return `SELECT ${list.join(', ')} FROM ${from.sql}${this.where(from.columns, 1)}${groups.length > 0 ? ` GROUP BY ${groups.join(', ')}` : ''}`;
  }

  private rows(kinds: readonly Kind[], outer: readonly Column[], depth: number): string {
    const { random } = this;
    if (depth > 0 && random.chance(0.2)) {
      const side = () => `(${this.rows(kinds, outer, depth - 1)})`;
      return `${side()} ${random.pick(['UNION', 'UNION ALL', 'INTERSECT', 'EXCEPT'])} ${side()}`;
    }
    const from = this.from(outer, depth);
    const visible = [...from.columns, ...from.columns, ...outer];
    const list = kinds.map((kind, index) => `${this.value(kind, visible)} AS c${index}`);
    return `SELECT ${random.chance(0.2) ? 'DISTINCT ' : ''}${list.join(', ')} FROM ${from.sql}${this.where(visible, depth)}`;
  }

  private where(columns: readonly Column[], depth: number): string {
    return this.random.chance(0.7) ? ` WHERE ${this.condition(columns, depth, 2)}` : '';
  }

  private item(outer: readonly Column[], depth: number): { sql: string; columns: Column[] } {
    const alias = `t${++this.aliases}`;
    let source = this.random.pick(Object.keys(this.tables));
    let columns = this.tables[source]!;
    if (depth > 0 && this.random.chance(0.25)) {
      const kinds: Kind[] = ['number', ...this.kinds().slice(1)];
      source = `(${this.rows(kinds, outer, depth - 1)})`;
      columns = Object.fromEntries(kinds.map((kind, index) => [`c${index}`, kind]));
    }
    return {
      sql: `${source} AS ${alias}`,
      columns: Object.entries(columns).map(([name, kind]) => ({ sql: `${alias}.${name}`, kind })),
    };
  }

  private from(outer: readonly Column[], depth: number): { sql: string; columns: Column[] } {
    const { random } = this;
    const join = () => random.pick(['JOIN', 'JOIN', 'LEFT JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN']);
    if (outer.length === 0 && random.chance(0.1)) {
      const [left, right] = [`t${++this.aliases}`, `t${++this.aliases}`];
      const sql = random.chance(0.5)
        ? `r AS ${left} NATURAL ${join()} s AS ${right}`
        : `r AS ${left} ${join()} s AS ${right} USING (a)`;
      const numbers = [`${left}.a`, `${right}.a`, `${left}.b`].map((name): Column => ({
        sql: name,
        kind: 'number',
      }));
      return { sql, columns: [...numbers, { sql: `${right}.y`, kind: 'text' }] };
    }
    let { sql, columns } = this.item(outer, depth);
    if (random.chance(0.1)) {
      const other = this.item(outer, 0);
      return { sql: `${sql}, ${other.sql}`, columns: [...columns, ...other.columns] };
    }
    for (let joins = 0; joins < depth && random.chance(0.4); joins++) {
      const other = this.item(outer, depth - 1);
      const kind = join();
      const number = (side: Column[]) => random.pick(side.filter((column) => column.kind === 'number')).sql;
      const equal = `${number(columns)} = ${number(other.columns)}`;
      columns = [...columns, ...other.columns];
      // PostgreSQL takes a full join only on an equality.
      const more =
        kind !== 'FULL JOIN' && random.chance(0.4)
          ? ` ${random.pick(['AND', 'OR'])} ${this.condition([...columns, ...outer], depth - 1, 1)}`
          : '';
      sql = `${sql} ${kind} ${other.sql} ON ${equal}${more}`;
    }
    return { sql, columns };
  }

  private value(kind: Kind, columns: readonly Column[], constantChance = 0.08): string {
    const { random } = this;
    const fitting = columns.filter((column) => column.kind === kind);
    if (fitting.length === 0 || random.chance(constantChance)) return random.pick(CONSTANTS[kind]);
    const { sql } = random.pick(fitting);
    return kind === 'number' && random.chance(0.1)
      ? `(${sql} ${random.pick(['+', '-', '*'])} ${this.value(kind, columns, 0.5)})`
      : sql;
  }

  private condition(columns: readonly Column[], depth: number, nesting: number): string {
    const { random } = this;
    if (nesting > 0 && random.chance(0.45)) {
      const parts = random.several(2, 3, () => this.condition(columns, depth, nesting - 1));
      return `${random.chance(0.3) ? 'NOT ' : ''}(${parts.join(random.pick([' AND ', ' OR ']))})`;
    }
    const { sql: left, kind } = random.pick(columns);
    const other = () => (random.chance(0.06) ? 'NULL' : this.value(kind, columns, 0.5));
    const not = () => (random.chance(0.5) ? 'NOT ' : '');
    const sub = (kinds: Kind[]) => `(${this.rows(kinds, random.chance(0.6) ? columns : [], depth - 1)})`;
    const simple = [
      () => `${this.value(kind, columns)} ${random.pick(OPERATORS)} ${other()}`,
      () => `${left} ${random.pick(OPERATORS)} ${other()}`,
      () => `${this.value(kind, columns)} IS ${not()}NULL`,
      () => `${left} ${not()}BETWEEN ${other()} AND ${other()}`,
      () =>
        `${left} ${not()}IN (${random.several(1, 5, () => (random.chance(0.2) ? other() : random.pick(CONSTANTS[kind]))).join(', ')})`,
      () =>
        `${this.value('text', columns)} ${not()}LIKE ${random.pick(["'a%'", "'_'", "'%b'", "'a!%' ESCAPE '!'", "'a\\%'", this.value('text', columns)])}`,
      () => `${left} IS ${not()}DISTINCT FROM ${other()}`,
    ];
    const nested = [
      () => `${not()}EXISTS ${sub([kind])}`,
      () => `${this.value(kind, columns)} ${not()}IN ${sub([kind])}`,
      () => `(${left}, ${this.value('number', columns)}) ${not()}IN ${sub([kind, 'number'])}`,
      () => `${left} ${random.pick(OPERATORS)} ${random.pick(['ANY', 'ALL'])} ${sub([kind])}`,
    ];
    return `${random.chance(0.15) ? 'NOT ' : ''}${random.pick(depth > 0 && random.chance(0.4) ? nested : simple)()}`;
  }
}
