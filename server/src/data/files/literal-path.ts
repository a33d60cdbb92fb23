import { constants, copyFile, rm, symlink } from 'node:fs/promises';
import type { LocalDatabase } from '../duckdb';

/** Gives a file a second name, by a link where the system allows one. */
export async function linkOrCopy(path: string, alias: string): Promise<void> {
  await symlink(path, alias).catch(() => copyFile(path, alias, constants.COPYFILE_FICLONE));
}

/** DuckDB takes some characters in a path for a pattern, and would read other files than the one named. */
export async function withLiteralPath<Result>(
  path: string,
  database: LocalDatabase,
  use: (path: string) => Promise<Result>,
): Promise<Result> {
  if (!/[*?[]/.test(path)) return use(path);
  const alias = database.scratchFile('data');
  try {
    await linkOrCopy(path, alias);
    return await use(alias);
  } finally {
    await rm(alias, { force: true });
  }
}
