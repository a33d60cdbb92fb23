// The limit for any engine: load NAME.csv for each table, run plain SQL, and print the rows as CSV.
import { createReadStream } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';

const [sql, ...tables] = process.argv.slice(2);
const connection = await (await DuckDBInstance.create()).connect();
for (const table of tables) await connection.run(`CREATE TABLE ${table} AS FROM read_csv('${table}.csv')`);
await connection.run(`COPY (${sql}) TO 'duckdb-rows.csv'`);
createReadStream('duckdb-rows.csv', { highWaterMark: 1 << 20 }).pipe(process.stdout);
