// The join of join.ts, with its tables in PostgreSQL.
import { quoteText } from '../../server/src/data/sql';
import { skipWithoutPostgres, startPostgres, type TestServer } from '../../test/support/postgres';
import { type Row, writeText } from '../files';
import {
  type Bench,
  measure,
  type Report,
  requireAgreement,
  showCount,
  showMemory,
  showRatio,
  showTime,
} from '../harness';
import { repairlogQuery, script } from '../peers';
import { JOIN_SQL, JOIN_STATEMENTS, joinAnswers, joinData } from './join';

const ROWS_PER_INSERT = 100_000;
const SCHEMA = `DROP TABLE IF EXISTS orders, customers;
  CREATE TABLE orders (id integer, item text, customer integer);
  CREATE TABLE customers (id integer, name text, city text)`;

async function insert(server: TestServer, table: string, rows: readonly Row[]): Promise<void> {
  for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
    const records = rows.slice(start, start + ROWS_PER_INSERT).map((row) => `(${row.join(',')})`);
    await server.run(
      `INSERT INTO ${table} SELECT * FROM unnest(string_to_array(${quoteText(records.join(' '))}, ' ')::${table}[])`,
    );
  }
}

async function measureSize(bench: Bench, server: TestServer, size: number): Promise<string[]> {
  const data = joinData(size);
  await server.run(SCHEMA);
  await insert(server, 'orders', data.orders);
  await insert(server, 'customers', data.customers);
  await server.run('VACUUM ANALYZE');
  const declarations = [
    `#database shop = "${server.url}".`,
    '#table orders from shop.',
    '#table customers from shop.',
  ];
  const ours = await measure(
    bench,
    repairlogQuery(writeText(bench, 'postgres.dl', [...declarations, ...JOIN_STATEMENTS])),
  );
  requireAgreement(`join in PostgreSQL, ${size} rows`, joinAnswers(data), ours);
  const plain = await measure(bench, { commands: [script('postgres-query.js', server.url, JOIN_SQL)] });
  return [showCount(size), showTime(ours), showMemory(ours), showTime(plain), showRatio(ours, plain)];
}

export async function postgres(bench: Bench): Promise<Report[]> {
  const title = 'The same join inside PostgreSQL';
  if (skipWithoutPostgres)
    return [{ title, columns: [], rows: [], notes: [`Skipped: ${skipWithoutPostgres}.`] }];
  const server = await startPostgres({ settings: { work_mem: '64MB', shared_buffers: '512MB' } });
  const rows: string[][] = [];
  try {
    for (const size of bench.quick ? [2000] : [10_000, 100_000, 1_000_000])
      rows.push(await measureSize(bench, server, size));
  } finally {
    await server.stop();
  }
  const columns = [
    'Rows a table',
    'Repairlog',
    'Memory, without the server',
    'Plain query',
    'Repairlog / plain',
  ];
  return [
    {
      title,
      columns,
      rows,
      notes: ['The server is on the same machine, with `work_mem = 64MB` and no index.'],
    },
  ];
}
