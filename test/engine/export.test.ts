import assert from 'node:assert/strict';
import { linkSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { text as collect } from 'node:stream/consumers';
import { test } from 'node:test';
import sqlite from 'node-sqlite3-wasm';
import type { Program } from '../../server/src/analysis/program';
import { writeCsvFiles } from '../../server/src/engine/export/csv-files';
import { sqlScript } from '../../server/src/engine/export/sql-script';
import { writeWholeFile } from '../../server/src/engine/export/whole-file';
import { programOf, rowsOf, sharedEngine } from '../support/engine';
import { skipWithoutPostgres, startPostgres } from '../support/postgres';
import { Random, seeds } from '../support/random';
import { randomDatabase } from '../support/random-database';
import { scratchFolder } from '../support/scratch';

const engine = sharedEngine();

const STUDENTS = { 's.csv': 'id,name\n1,a\n1,b\n2,=1+1\n' };
const KEYED = '#table s from "s.csv". #key s(id).';

const firstRepair = (program: Program) => engine.repaired(program, 'first');

async function* chunks(...parts: (string | Error)[]) {
  for (const part of parts) {
    if (part instanceof Error) throw part;
    yield part;
  }
}

test('an exported repair reads back as the same rows, and check finds it consistent', async (t) => {
  for (const seed of seeds(6)) {
    const text = randomDatabase(new Random(`export ${seed}`), {
      values: seed % 2 ? undefined : ['"a,b"', '"say \\"x\\""', '" y\\n"'],
    });
    const program = await programOf(text);
    const folder = scratchFolder(t);
    const repaired = await firstRepair(program);
    const rows = await rowsOf(program, repaired);
    await writeCsvFiles(program, repaired, folder);

    const declarations = [...program.tables.values()].map(({ name }) => `#table ${name} from "${name}.csv".`);
    const constraints = text.split('\n').filter((line) => /->|^#(key|notnull)/.test(line));
    const copy = await programOf([...declarations, ...constraints].join('\n'), join(folder, 'copy.dl'));
    assert.ok((await engine.check(copy)).consistent, text);
    // A row of nothing but nulls is an empty row, which readers of CSV skip.
    const filled = (all: typeof rows) =>
      all.filter(([, ...values]) => values.some((value) => value !== null));
    assert.deepEqual(filled(await rowsOf(copy, await firstRepair(copy))), filled(rows), text);
  }
});

test('formulas are guarded unless the export is raw', async (t) => {
  const folder = scratchFolder(t, STUDENTS);
  const program = await programOf(KEYED, join(folder, 'a.dl'));
  for (const [raw, cell] of [
    [false, "'=1+1"],
    [true, '=1+1'],
  ] as const) {
    const { files, guarded } = await writeCsvFiles(
      program,
      await engine.repaired(program, 'certain'),
      join(folder, 'deep', String(raw)),
      { raw },
    );
    assert.equal(readFileSync(files[0], 'utf8'), `id,name\n2,${cell}\n`);
    assert.equal(guarded, raw ? 0 : 1);
  }
});

test('no name of a source is ever written to', async (t) => {
  const folder = scratchFolder(t, { ...STUDENTS, 'a.dl': KEYED, 'other/s.csv': 'mine' });
  const program = await programOf(KEYED, join(folder, 'a.dl'));
  symlinkSync(folder, join(folder, 'alias'), 'junction');
  linkSync(join(folder, 's.csv'), join(folder, 'hard.csv'));
  for (const target of ['.', 'alias']) {
    await assert.rejects(
      writeCsvFiles(program, await firstRepair(program), join(folder, target)),
      /one of the sources/,
    );
  }
  for (const target of ['s.csv', 'a.dl', 'hard.csv', join('alias', 's.csv')]) {
    await assert.rejects(writeWholeFile(join(folder, target), chunks('x'), program), /one of the sources/);
  }
  await assert.rejects(
    writeCsvFiles(program, await firstRepair(program), join(folder, 'other')),
    /already exists/,
  );
  assert.deepEqual(
    ['s.csv', 'other/s.csv'].map((file) => readFileSync(join(folder, file), 'utf8')),
    [STUDENTS['s.csv'], 'mine'],
  );
});

test('names of tables stay inside the folder, and apart', async (t) => {
  const folder = scratchFolder(t);
  const program = await programOf('"../up"(1). con(1). pQ(1). pq(1). #notnull pq(1).');
  await writeCsvFiles(program, await firstRepair(program), folder);
  assert.deepEqual(readdirSync(folder).sort(), ['con_.csv', 'pQ.csv', 'pq_2.csv', 'up.csv']);
});

test('a failure or a cancellation halfway leaves things as they were', async (t) => {
  const folder = scratchFolder(t, { 'old.txt': 'old' });
  const program = await programOf('a(1). b(2). #notnull a(1).');
  const diskFull = Object.assign(new Error('ENOSPC'), { code: 'ENOSPC', syscall: 'write' });
  await assert.rejects(
    writeWholeFile(join(folder, 'old.txt'), chunks('new', diskFull), program),
    /the disk is full/,
  );

  for (const target of [folder, join(folder, 'new', 'deeper')]) {
    const controller = new AbortController();
    const { changes, tables } = await firstRepair(program);
    const cancelling = { ...tables[1], rows: () => (controller.abort(), tables[1].rows()) };
    await assert.rejects(
      writeCsvFiles(program, { changes, tables: [tables[0], cancelling] }, target, controller),
      { name: 'AbortError' },
    );
  }
  assert.deepEqual(readdirSync(folder), ['old.txt']);
  assert.equal(readFileSync(join(folder, 'old.txt'), 'utf8'), 'old');
});

const shop = (caseBlindText: string) => `
  CREATE TABLE "Odd ""Customer""" (id integer, "Full Name" ${caseBlindText}, rate real, extra text);
  CREATE TABLE region (id integer PRIMARY KEY, name text);
  CREATE TABLE orders (id integer, customer integer, region integer REFERENCES region (id));
  INSERT INTO region VALUES (1, 'north'), (2, 'gone');
  INSERT INTO "Odd ""Customer""" VALUES
    (1, 'ann', 0.1, 'x'), (1, 'ANN', 0.1, 'x'), (1, 'ann', 0.1, 'twin'),
    (2, 'o''neil\\'');\r\n--', NULL, 'x'), (2, 'o''neil\\'');\r\n--é', NULL, 'x');
  INSERT INTO orders VALUES (1, 1, 1), (2, 9, 1), (3, 2, 2), ${Array.from({ length: 1200 }, (_, n) => `(4, 2, 1), (${n + 10}, NULL, 1)`)};`;

const SHOP_FILE = `#table odd_customer(id, full_name, rate) from db. #table orders from db. #table region from db.
  #key odd_customer(id). #notnull orders(customer). region(_, gone) -> false.
  #foreign orders(customer) -> odd_customer(id). #foreign orders(region) -> region(id).
  #forbid delete orders(id: 2). #forbid insert region.`;

async function assertScriptRepairs(location: string, run: (sql: string) => unknown, folder: string) {
  const open = () => programOf(`#database db = "${location}". ${SHOP_FILE}`, join(folder, 'shop.dl'));
  const program = await open();
  const repaired = await firstRepair(program);
  const expected = await rowsOf(program, repaired);
  const script = await collect(sqlScript(program, repaired));
  assert.match(script, /^--.*\nBEGIN;\n[^]*\nCOMMIT;\n$/);
  assert.equal((await engine.check(program)).consistent, false);
  await run(script);
  const after = await open();
  assert.equal((await engine.check(after)).consistent, true);
  assert.deepEqual(await rowsOf(after, await firstRepair(after)), expected);
}

test('the script turns an SQLite database into the repair', async (t) => {
  const folder = scratchFolder(t);
  const run = (sql: string) => {
    const database = new sqlite.Database(join(folder, 'shop.sqlite'));
    database.exec(`PRAGMA foreign_keys = ON; ${sql}`);
    database.close();
  };
  run(shop('text COLLATE NOCASE'));
  await assertScriptRepairs('shop.sqlite', run, folder);
});

test('the script turns a PostgreSQL database into the repair', { skip: skipWithoutPostgres }, async (t) => {
  const server = await startPostgres();
  t.after(() => server.stop());
  await server.run(shop('text'));
  await assertScriptRepairs(server.url, (sql) => server.run(sql), scratchFolder(t));
});

test('there is no script for rows that rules compute', async () => {
  const program = await programOf(
    '#table s(id, name). raw(1, a). raw(1, b). s(I, N) :- raw(I, N). #key s(id).',
  );
  await assert.rejects(collect(sqlScript(program, await firstRepair(program))), /rules compute/);
});
