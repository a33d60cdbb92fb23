// Starts DuckDB and clingo, and asks each for next to nothing.
import { DuckDBInstance } from '@duckdb/node-api';
import clingo from 'clingo-wasm';

const connection = await (await DuckDBInstance.create()).connect();
await connection.run('SELECT 1');
const { Result } = await clingo.run('a.');
// The solver's thread would keep the process alive.
process.exit(Result === 'SATISFIABLE' ? 0 : 1);
