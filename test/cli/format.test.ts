import assert from 'node:assert/strict';
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { repairlog } from '../support/cli';
import { scratchFolder } from '../support/scratch';

test('format rewrites the files that need it, and --check only names them', async (t) => {
  const cwd = scratchFolder(t, { 'a.dl': 'a:-b.', 'b.dl': 'b.\n' });
  assert.deepEqual(await repairlog(['format', '--check', 'a.dl', 'b.dl'], { cwd }), {
    stdout: 'a.dl\n',
    stderr: '',
    code: 1,
  });
  assert.equal(readFileSync(join(cwd, 'a.dl'), 'utf8'), 'a:-b.');
  assert.deepEqual(await repairlog(['format', 'a.dl', 'b.dl'], { cwd }), {
    stdout: 'a.dl\n',
    stderr: '',
    code: 0,
  });
  assert.equal(readFileSync(join(cwd, 'a.dl'), 'utf8'), 'a :- b.\n');
  assert.deepEqual(await repairlog(['format', '--check', 'a.dl'], { cwd }), {
    stdout: '',
    stderr: '',
    code: 0,
  });
  assert.deepEqual(readdirSync(cwd), ['a.dl', 'b.dl']);
});

test('format reports a broken or missing file, leaves it alone, and goes on', async (t) => {
  const cwd = scratchFolder(t, { 'bad.dl': 'a:-b. p(', 'good.dl': 'a:-b.' });
  const { stdout, stderr, code } = await repairlog(['format', 'bad.dl', 'missing.dl', 'good.dl'], { cwd });
  assert.deepEqual([stdout, code, readFileSync(join(cwd, 'bad.dl'), 'utf8')], ['good.dl\n', 2, 'a:-b. p(']);
  assert.match(stderr, /^bad\.dl:1:8: error: Expected a term[^]*missing\.dl: there is no such file/);
});

test('format keeps the encoding and its mark', async (t) => {
  const encodings = {
    'a.dl': ['\ufeff', 'utf8'],
    'b.dl': ['\ufeff', 'utf16le'],
    'c.dl': ['', 'latin1'],
  } as const;
  const files = (text: string) =>
    Object.entries(encodings).map(
      ([name, [mark, encoding]]) => [name, Buffer.from(mark + text, encoding)] as const,
    );
  const cwd = scratchFolder(t, Object.fromEntries(files('p("café",1).\r\n')));
  assert.equal((await repairlog(['format', ...Object.keys(encodings)], { cwd })).code, 0);
  for (const [name, bytes] of files('p("café", 1).\r\n'))
    assert.deepEqual(readFileSync(join(cwd, name)), bytes, name);
});

test('format keeps links and permissions', { skip: process.platform === 'win32' }, async (t) => {
  const cwd = scratchFolder(t, { 'a.dl': 'a:-b.' });
  chmodSync(join(cwd, 'a.dl'), 0o640);
  symlinkSync('a.dl', join(cwd, 'link.dl'));
  await repairlog(['format', 'link.dl'], { cwd });
  assert.equal(readFileSync(join(cwd, 'a.dl'), 'utf8'), 'a :- b.\n');
  assert.deepEqual(
    [lstatSync(join(cwd, 'link.dl')).isSymbolicLink(), statSync(join(cwd, 'a.dl')).mode & 0o777],
    [true, 0o640],
  );
});
