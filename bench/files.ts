// The data and programs that a workload runs on.
import { spawnSync } from 'node:child_process';
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Bench, repairlog } from './harness';

export type Row = readonly (string | number)[];

export function writeText({ folder }: Bench, name: string, lines: readonly string[]): string {
  writeFileSync(join(folder, name), `${lines.join('\n')}\n`);
  return name;
}

/** Writes NAME.csv, and gives its declaration. The values need no quotes. */
export function writeTable(
  bench: Bench,
  name: string,
  columns: readonly string[],
  rows: readonly Row[],
): string {
  writeText(
    bench,
    `${name}.csv`,
    [columns, ...rows].map((row) => row.join(',')),
  );
  return `#table ${name} from "${name}.csv".`;
}

/** The whole repair program with the rows as facts, for native clingo. Making it is not timed. */
export function writeClingoProgram({ folder }: Bench, file: string): string {
  const name = file.replace(/\.dl$/, '.lp');
  const output = openSync(join(folder, name), 'w');
  const [node, ...args] = repairlog('generate', 'repair', file, '--standalone', '--target', 'clingo');
  const { status, stderr } = spawnSync(node!, args, { cwd: folder, stdio: ['ignore', output, 'pipe'] });
  closeSync(output);
  if (status !== 0) throw new Error(`No repair program for ${file}:\n${stderr}`);
  return name;
}

/** As `measure` gives them: the brave rows in order, each marked as cautious or only brave. */
export function answerLines(brave: Iterable<string>, cautious: ReadonlySet<string>): { answers: string[] } {
  const lines = [...new Set(brave)].map(
    (row) => `${row && `${row},`}${cautious.has(row) ? 'cautious' : 'brave'}`,
  );
  return { answers: lines.sort() };
}
