import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { ApplyWorkspaceEditParams, CreateFile } from 'vscode-languageserver';
import type { GeneratedProgram, GraphPicture } from '../../server/src/lsp/protocol';
import { STAFF, STAFF_ANSWERS, startClient } from './client';

test('a generated program runs unsaved beside its source, with relative paths', async (t) => {
  const { open, command, uri } = await startClient(t, STAFF);
  await open('staff.dl');
  const requests = [
    ...(['annotations', 'exceptions', 'updates'] as const).map(
      (style) => ['generateRepairProgram', { style }] as const,
    ),
    ['generateMagicProgram', {}] as const,
  ];
  for (const [index, [name, target]] of requests.entries()) {
    const { fileName, text } = await command<GeneratedProgram>(name, 'staff.dl', target);
    assert.match(fileName, /^staff\.(repair|magic)\.dl$/);
    assert.match(text, /from "staff\.csv"/);
    const unsaved = uri(`${index}-${fileName}`).replace('file://', 'untitled:');
    await open(unsaved, text);
    assert.equal((await command('runQuery', unsaved)).summary, STAFF_ANSWERS);
  }
});

test('a setting makes the program stand alone', async (t) => {
  const { open, command, configure } = await startClient(t, STAFF);
  await configure({ standalonePrograms: 'clingo' });
  await open('staff.dl');
  const { fileName, text } = await command<GeneratedProgram>('generateRepairProgram', 'staff.dl');
  assert.equal(fileName, 'staff.repair.lp');
  assert.match(text, /staff\(ada, ?compilers\)\./);
});

test("an SQL query's rules give its answers", async (t) => {
  const { open, command } = await startClient(t, STAFF);
  const tables = '#table staff from "staff.csv".\n#key staff(name).\n';
  await open('sql.dl', `${tables}#sql "SELECT name, team FROM staff"?`);
  const { text } = await command<GeneratedProgram>('showSqlRules', 'sql.dl');
  await open('rules.dl', text);
  assert.equal((await command('runQuery', 'rules.dl')).summary, STAFF_ANSWERS);
});

test('another editor is asked to make a new file, never over an old one', async (t) => {
  const { open, command, connection, uri } = await startClient(
    t,
    { ...STAFF, 'staff.repair.dl': '% mine' },
    {},
  );
  const asked = new Promise<ApplyWorkspaceEditParams>((resolve) =>
    connection.onRequest('workspace/applyEdit', (params) => (resolve(params), { applied: false })),
  );
  await open('staff.dl');
  await command('generateRepairProgram', 'staff.dl');
  assert.equal(((await asked).edit.documentChanges![0] as CreateFile).uri, uri('staff-2.repair.dl'));
});

test('a plain program gets the graph of its rules', async (t) => {
  const { open, connection, uri } = await startClient(t, {});
  await open('a.dl', 'a.\nb :- a.');
  const { kind, links } = await connection.sendRequest<GraphPicture>('repairlog/graph', { uri: uri('a.dl') });
  assert.equal(kind, 'rules');
  assert.ok(links.some((link) => link.uri === uri('a.dl') && link.range.start.line === 1));
});
