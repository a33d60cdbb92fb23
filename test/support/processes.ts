import { execFileSync, spawnSync } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';

/** The living processes below this one whose command line matches. */
export function descendantsOf(ancestor: number, command: RegExp): number[] {
  const all = execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,args='], { encoding: 'utf8' })
    .trim()
    .split('\n')
    .map((line) => {
      const [pid, parent] = line.trim().split(/\s+/, 2).map(Number);
      return { pid: pid!, parent: parent!, line };
    });
  const below = (pid: number): typeof all =>
    all.filter(({ parent }) => parent === pid).flatMap((each) => [each, ...below(each.pid)]);
  return below(ancestor)
    .filter(({ line }) => command.test(line))
    .map(({ pid }) => pid);
}

/** An orphan that nobody has waited for still has its id, but is not running. */
export function isRunning(pid: number): boolean {
  return /^[^Z]/.test(
    spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).stdout.trim(),
  );
}

/** For what announces itself by no event. The limit is only there to end a test that has failed. */
export async function eventually<Value>(
  what: string,
  look: () => Value | PromiseLike<Value>,
): Promise<NonNullable<Value>> {
  for (const deadline = Date.now() + 90_000; Date.now() < deadline; await setTimeout(50)) {
    const value = await look();
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}
