import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repairlog } from '../support/cli';
import { scratchFolder, writeFiles } from '../support/scratch';

const FILES = {
  'in/emp.csv': 'name,pay\nAnn,1.50\nAnn,2.25\nBob,3.00\n',
  'in/emp.dl': '#table emp from "emp.csv".\n#key emp(name).\nemp(N, P)?\n',
};

test('what generate prints runs from another folder, with the same answers', async (t) => {
  const cwd = scratchFolder(t, FILES);
  for (const kind of ['repair', 'magic']) {
    const query = ['--query', 'emp("Ann", P)'];
    writeFiles(cwd, {
      'out/saved.dl': (await repairlog(['generate', kind, 'in/emp.dl', ...query], { cwd })).stdout,
    });
    const saved = await repairlog(['query', 'out/saved.dl', '--format', 'csv'], { cwd });
    assert.deepEqual(saved, { code: 0, stderr: '', stdout: 'P,answer\n1.50,brave\n2.25,brave\n' }, kind);
  }
});

test('a refusal names its place and exits with 2', async (t) => {
  const { code, stdout, stderr } = await repairlog(['generate', 'repair', 'in/emp.dl', '--standalone'], {
    cwd: scratchFolder(t, FILES),
  });
  assert.deepEqual([code, stdout], [2, '']);
  assert.match(stderr, /emp\.dl:1:1: error: .*1\.50 in emp\(pay\).*\[not-expressible\]/);
});

test('graph prints DOT or SVG', async (t) => {
  const cwd = scratchFolder(t, FILES);
  assert.match(
    (await repairlog(['graph', 'in/emp.dl'], { cwd })).stdout,
    /^digraph [^]*"emp" -> "emp" \[label="key"/,
  );
  assert.match(
    (await repairlog(['graph', 'in/emp.dl', '--contracted', '--format', 'svg'], { cwd })).stdout,
    /^<svg [^]*>emp<\/text>/,
  );
});
