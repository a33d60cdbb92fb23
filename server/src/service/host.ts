// All that the language service asks of the world outside the editor.
import { readdir } from 'node:fs/promises';
import type { Program } from '../analysis/program';
import { fileVersion } from '../data/file-access';
import type { Headers } from '../data/headers';
import { readSourceFile } from '../data/text-file';
import type { SourceFile } from '../syntax/source';

export interface FolderEntry {
  readonly name: string;
  readonly isFolder: boolean;
}

export interface Host {
  /** Throws a `UserError` if the program cannot be read. */
  read(path: string): SourceFile;
  /** Changes whenever the file does. */
  version(path: string): string;
  /** Empty if the folder cannot be read. */
  list(folder: string): Promise<FolderEntry[]>;
  /** Absent where no data may be read. */
  readHeaders?(program: Program): Promise<Headers>;
}

export function diskHost(trusted: boolean): Host {
  return { read: readSourceFile, version: fileVersion, list, ...(trusted && { readHeaders }) };
}

async function list(folder: string): Promise<FolderEntry[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  return entries.map((entry) => ({ name: entry.name, isFolder: entry.isDirectory() }));
}

/** Editing contacts no server: that takes a Run or a Check. */
async function readHeaders(program: Program): Promise<Headers> {
  const headers = await import('../data/headers');
  return headers.readHeaders(program, { remote: false });
}
