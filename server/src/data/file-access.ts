// What every reader of a user's file needs: its version, and its failures in plain words.
import { statSync } from 'node:fs';
import { UserError } from '../syntax/diagnostic';
import type { Span } from '../syntax/source';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EISDIR: 'it is a folder',
  EBUSY: 'another program has locked it',
};

export function unreadable(message: string, span?: Span): UserError {
  return new UserError('source-unreadable', message, span);
}

/** Puts a failure of the file system in plain words, and leaves any other error as it is. */
export function explainFileError(error: unknown, path: string): unknown {
  if (!(error instanceof Error) || !('syscall' in error || path.includes('\0'))) return error;
  const { code } = error as NodeJS.ErrnoException;
  return unreadable(`Cannot read ${path}: ${CAUSES[code ?? ''] ?? error.message}.`);
}

/** Also refuses pipes and devices, on which a read could wait for ever. */
export function sizeOfFile(path: string): number {
  try {
    const status = statSync(path);
    if (status.isFile()) return status.size;
    throw unreadable(`Cannot read ${path}: it is ${status.isDirectory() ? 'a folder' : 'no ordinary file'}.`);
  } catch (error) {
    throw explainFileError(error, path);
  }
}

/** Changes whenever the file is written or replaced, or the log that a database keeps beside it. */
export function fileVersion(path: string): string {
  const versionOf = (file: string): string => {
    try {
      const status = statSync(file, { bigint: true, throwIfNoEntry: false });
      return status ? `${status.ino}:${status.size}:${status.mtimeNs}:${status.ctimeNs}` : '';
    } catch {
      return '';
    }
  };
  return [path, `${path}-wal`, `${path}.wal`].map(versionOf).join('/');
}

/** Rejects if the file changed meanwhile: then neither what was read nor what went wrong can be trusted. */
export async function readUnchanged<Result>(path: string, read: () => Promise<Result>): Promise<Result> {
  sizeOfFile(path);
  const version = fileVersion(path);
  const [outcome] = await Promise.allSettled([read()]);
  if (fileVersion(path) !== version) {
    throw unreadable(`${path} changed while it was being read. Run again once it has been saved.`);
  }
  if (outcome.status === 'rejected') throw explainFileError(outcome.reason, path);
  return outcome.value;
}
