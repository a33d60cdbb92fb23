import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { after, describe, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import sqlite from 'node-sqlite3-wasm';
import { quoteText } from '../../server/src/data/sql';
import { createEngine } from '../../server/src/engine/create-engine';
import { databaseFileFor } from '../../server/src/service/init';
import { textOf } from '../../server/src/syntax/source';
import { skipWithoutPostgres, startPostgres, type TestServer } from '../support/postgres';
import { scratchFolder } from '../support/scratch';
import { answersAsText, openValid, sqlQuery } from '../support/sql-answers';

const CHINOOK = fileURLToPath(new URL('../../../shared/data/chinook/chinook.sqlite', import.meta.url));

const VIOLATIONS = `
  INSERT INTO Artist VALUES (1, 'ACDC'), (2, 'accept ');
  INSERT INTO Album VALUES (1, 'For Those About To Roll', 3), (900, 'Nobody''s', 9000);
  INSERT INTO Employee (EmployeeId, LastName, FirstName, ReportsTo) VALUES (9, 'New', 'Nia', 77), (10, 'Newer', 'Noor', 9), (6, 'Twin', 'Tom', 2);
  INSERT INTO Invoice SELECT InvoiceId, 5, InvoiceDate, BillingAddress, BillingCity, BillingState, BillingCountry, BillingPostalCode, 9.99 FROM Invoice WHERE InvoiceId = 1;
  UPDATE Customer SET Email = NULL WHERE CustomerId = 3;
  DELETE FROM Genre WHERE GenreId = 25;`;

const QUERIES = [
  'album(title: T, artistid: A), artist(A, Name)?',
  'employee(employeeid: E, lastname: N, reportsto: B), employee(employeeid: B, lastname: Boss)?',
  'track(name: N, genreid: G, unitprice: P), genre(G, Kind), G > 22?',
  sqlQuery(
    'SELECT c.LastName, i.Total, i.InvoiceDate, c.PostalCode FROM customer c JOIN invoice i USING (CustomerId) WHERE CustomerId < 6',
  ),
];

/** Copies every table to a CSV file and to the server, with no constraints. */
async function copyTables(database: sqlite.Database, folder: string, server: TestServer) {
  for (const { name } of database.all("SELECT name FROM sqlite_schema WHERE type = 'table'")) {
    const columns = database.all('SELECT name, type FROM pragma_table_info(?)', name);
    const rows = database.all(`SELECT * FROM ${name}`).map((row) => Object.values(row));
    const lines = [columns.map((column) => column.name), ...rows].map((row) =>
      row.map((cell) => `"${String(cell ?? '').replaceAll('"', '""')}"`).join(),
    );
    writeFileSync(join(folder, `${name.toLowerCase()}.csv`), lines.join('\n'));
    const types = columns.map(
      (column) => `"${column.name}" ${column.type.replace('NVAR', 'VAR').replace('DATETIME', 'TIMESTAMP')}`,
    );
    const values = rows.map(
      (row) => `(${row.map((cell) => (cell === null ? 'NULL' : quoteText(String(cell))))})`,
    );
    await server.run(
      `CREATE TABLE "${name}" (${types}); INSERT INTO "${name}" VALUES ${values}; ANALYZE "${name}"`,
    );
  }
}

describe('the Chinook database', { skip: !existsSync(CHINOOK) && 'the shared data is absent' }, () => {
  const engine = createEngine();
  after(() => engine.close());
  const initialFile = () => databaseFileFor([CHINOOK], dirname(CHINOOK), {});

  test('has 11 keys and 11 foreign keys, one of them a cycle, and is consistent', async () => {
    const text = await initialFile();
    assert.deepEqual([text.match(/^#key/gm).length, text.match(/^#foreign/gm).length], [11, 11]);
    const program = await openValid(text, dirname(CHINOOK));
    const cycles = program.diagnostics.filter(({ code }) => code === 'ric-cycle');
    assert.deepEqual(
      cycles.map(({ span }) => textOf(span)),
      ['#foreign employee(reportsto) -> employee(employeeid).'],
    );
    const { consistent, tables } = await engine.check(program);
    assert.deepEqual([consistent, tables.reduce((sum, { rows }) => sum + rows, 0)], [true, 15_607]);
  });

  test(
    'with violations, gives the same answers from SQLite, CSV and PostgreSQL',
    { skip: skipWithoutPostgres },
    async (t) => {
      const server = await startPostgres();
      t.after(() => server.stop());
      const folder = scratchFolder(t, { 'chinook.sqlite': readFileSync(CHINOOK) });
      const database = new sqlite.Database(join(folder, 'chinook.sqlite'));
      database.exec('PRAGMA foreign_keys = OFF');
      for (const table of ['Artist', 'Album', 'Invoice', 'Customer', 'Employee']) {
        const columns = database
          .all('SELECT name, type FROM pragma_table_info(?)', table)
          .map(({ name, type }) => `${name} ${type}`);
        database.exec(
          `CREATE TABLE loose (${columns}); INSERT INTO loose SELECT * FROM ${table}; DROP TABLE ${table}; ALTER TABLE loose RENAME TO ${table}`,
        );
      }
      database.exec(VIOLATIONS);
      await copyTables(database, folder, server);
      database.close();

      const inSqlite = await initialFile();
      const inCsv = inSqlite.replace(/(#table (\w+)\([^)]*\)) from chinook/g, '$1 from "$2.csv"');
      const inPostgres = inSqlite.replace('chinook.sqlite', server.url);
      for (const query of QUERIES) {
        const expected = await answersAsText(engine, inSqlite + query, folder);
        assert.ok(expected.cautious.length > 0 && expected.brave.length > expected.cautious.length, query);
        for (const text of [inCsv, inPostgres]) {
          const { cautious, brave } = await answersAsText(engine, text + query, folder);
          assert.deepEqual([cautious, brave], [expected.cautious, expected.brave], query);
        }
      }
      for (const text of [inSqlite, inCsv, inPostgres]) {
        const { constraints } = await engine.check(await openValid(text, folder));
        assert.deepEqual(
          constraints.map(({ violatingRows }) => violatingRows).filter(Boolean),
          [2, 1, 4, 1, 2, 1, 2, 1],
        );
      }
    },
  );
});
