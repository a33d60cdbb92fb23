// Private folders for temporary files, which outlive neither their owner nor, for long, a killed process.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { UserError } from '../syntax/diagnostic';

// A process id means something only on its own host, and containers may share the temporary folder.
const PREFIX = `repairlog-scratch-${hostname().replace(/\W/g, '').slice(0, 24)}-`;

const inUse = new Set<string>();
let prepared = false;

export function createScratchFolder(): string {
  try {
    if (!prepared) {
      removeAbandonedScratch();
      process.once('exit', () => inUse.forEach(removeScratchFolder));
      prepared = true;
    }
    const folder = mkdtempSync(join(tmpdir(), `${PREFIX}${process.pid}-`));
    inUse.add(folder);
    return folder;
  } catch (error) {
    throw new UserError('disk', `Cannot make a temporary folder in ${tmpdir()}: ${(error as Error).message}`);
  }
}

export function removeScratchFolder(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true });
    inUse.delete(folder);
  } catch {
    // It is still open, or another user's. A later process tries again.
  }
}

/** Removes the folders of processes that were killed before they could do so themselves. */
export function removeAbandonedScratch(): void {
  for (const name of readdirSync(tmpdir())) {
    if (name.startsWith(PREFIX) && hasEnded(Number.parseInt(name.slice(PREFIX.length)))) {
      removeScratchFolder(join(tmpdir(), name));
    }
  }
}

function hasEnded(processId: number): boolean {
  try {
    return !process.kill(processId, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
