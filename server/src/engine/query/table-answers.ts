// Answers that stay in the embedded database, which sorts, filters and writes them.
import { createReadStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { guardedTextSql } from '../../data/csv-output';
import type { LocalDatabase } from '../../data/duckdb';
import { columnNames, isNumeric, NUMERAL_PATTERN, quoteText, type TextRow } from '../../data/sql';
import type { SqlType } from '../../data/tables';
import { YES } from '../decide/verdicts';
import { listedAnswers } from '../listed-answers';
import type { Answer, Answers, AnswerView } from '../results';
import { shownText, type Typed } from '../sql/expressions';
import { columnsOf, declaredColumns, valuesOfRow } from '../sql/relation';
import type { Session } from '../tables/session';
import type { AnswerRelation } from './answer-relation';

const FILE_CHUNK_BYTES = 1 << 20;

/** Numbers by size, then text, then null; or the reverse. */
function ordering({ sql, type }: Typed, descending = false): string {
  const direction = descending ? 'DESC NULLS FIRST' : 'ASC NULLS LAST';
  const size = `CASE WHEN regexp_full_match(${sql}, '${NUMERAL_PATTERN}') THEN CAST(${sql} AS DOUBLE) END`;
  return `${type.kind === 'mixed' ? `${size} ${direction}, ` : ''}${sql} ${direction}`;
}

/** DuckDB's own quoting is far quicker than `quotedCell`, and is enough for any other text. */
function mayNeedCare(text: string): string {
  return `${text} < 'A' AND ${text} NOT BETWEEN '0' AND ':' OR contains(${text}, ';') OR contains(${text}, chr(9))`;
}

/** As `csvCell` writes it. */
function quotedCell(cell: string, raw: boolean): string {
  const text = raw ? cell : guardedTextSql(cell);
  return `CASE WHEN regexp_matches(${cell}, '^$|^ |[",;\\t\\r\\n]') THEN '"' || replace(${text}, '"', '""') || '"' ELSE ${text} END`;
}

function answerOfRow(row: TextRow, types: readonly SqlType[]): Answer {
  return { cells: valuesOfRow(row, types), cautious: row[types.length] === '1' };
}

export async function keptAnswers(
  { store, local, tuning }: Session,
  { from, types }: AnswerRelation,
): Promise<Answers> {
  const items = [...columnNames(types.length), `CAST(cautious = ${YES} AS INTEGER) AS cautious`];
  let unordered = `SELECT ${items.join(', ')} FROM ${from} AS t`;
  if (store !== local) {
    const fetched = await local.tableOf(
      { ...declaredColumns(types), cautious: 'INTEGER' },
      await store.rows(unordered),
    );
    unordered = `SELECT * FROM ${fetched.from} AS t`;
  }
  const order = columnsOf('t', types).map((column) => ordering(column));
  const table = await local.define(`${unordered}${order.length > 0 ? ` ORDER BY ${order.join(', ')}` : ''}`);
  if (table.size <= tuning.listedAnswers) {
    return listedAnswers((await local.rows(`FROM ${table.from}`)).map((row) => answerOfRow(row, types)));
  }
  const [[cautiousCount]] = (await local.rows(`SELECT sum(cautious) FROM ${table.from}`)) as [TextRow];
  local.disown(table.from);
  return new TableAnswers(local.database, table.from, types, Number(cautiousCount), table.size);
}

class TableAnswers implements Answers {
  private readonly columns: readonly Typed[];

  constructor(
    private readonly database: LocalDatabase,
    private readonly table: string,
    private readonly types: readonly SqlType[],
    readonly cautiousCount: number,
    readonly braveCount: number,
  ) {
    this.columns = columnsOf('t', types);
  }

  async page(view: AnswerView, offset: number, limit: number): Promise<{ answers: Answer[]; total: number }> {
    const [[total]] = (await this.database.rows(this.select('count(*)', { ...view, sort: undefined }))) as [
      TextRow,
    ];
    const range = `LIMIT ${Math.min(Math.trunc(limit), this.braveCount)} OFFSET ${Math.trunc(offset)}`;
    const rows = await this.database.rows(`${this.select('*', view)} ${range}`);
    return { answers: rows.map((row) => answerOfRow(row, this.types)), total: Number(total) };
  }

  async *batches(view: AnswerView = {}): AsyncIterable<readonly Answer[]> {
    for await (const rows of this.database.batches(this.select('*', view))) {
      yield rows.map((row) => answerOfRow(row, this.types));
    }
  }

  async *csv(raw: boolean, view: AnswerView = {}): AsyncIterable<Uint8Array> {
    const texts = this.columns.filter(({ type }) => !isNumeric(type)).map(({ sql }) => sql);
    const [odd] = await this.database.rows(
      `FROM ${this.table} AS t WHERE ${texts.map(mayNeedCare).join(' OR ') || 'FALSE'} LIMIT 1`,
    );
    const cells = this.columns.map((column) => {
      if (isNumeric(column.type)) return column.type.scale > 0 ? shownText(column) : column.sql;
      return odd ? quotedCell(column.sql, raw) : column.sql;
    });
    const items = [...cells, `CASE WHEN cautious = 1 THEN 'cautious' ELSE 'brave' END`].join(', ');
    const file = this.database.scratchFile('csv');
    try {
      await this.database.run(
        `COPY (${this.select(items, view)}) TO ${quoteText(file)} (FORMAT csv, HEADER false, ${odd ? "QUOTE '', ESCAPE '', " : ''}NEW_LINE '\\n')`,
      );
      yield* createReadStream(file, { highWaterMark: FILE_CHUNK_BYTES });
    } finally {
      await rm(file, { force: true });
    }
  }

  async release(): Promise<void> {
    await this.database.run(`DROP TABLE IF EXISTS ${this.table}`);
  }

  private select(items: string, { only, filter, sort }: AnswerView): string {
    const conditions = ['TRUE'];
    if (only) conditions.push(`cautious = ${only === 'cautious' ? 1 : 0}`);
    if (filter) {
      const has = (column: Typed): string =>
        `contains(lower(coalesce(${shownText(column)}, 'null')), lower(${quoteText(filter)}))`;
      conditions.push(`(${this.columns.map(has).join(' OR ') || 'FALSE'})`);
    }
    const select = `SELECT ${items} FROM ${this.table} AS t WHERE ${conditions.join(' AND ')}`;
    if (!sort) return select;
    const { column, descending } = sort;
    const first =
      column === 'answer'
        ? `t.cautious ${descending ? 'ASC' : 'DESC'}`
        : ordering(this.columns[column]!, descending);
    return `${select} ORDER BY ${first}, t.rowid`;
  }
}
