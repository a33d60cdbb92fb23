// A first database file for some files and databases.
import { basename, extname, resolve } from 'node:path';
import { kindOfDatabaseFile } from '../data/databases/connect';
import { isUrl } from '../data/databases/location';
import { explainFileError } from '../data/file-access';
import type { DataAccess } from '../data/tables';
import { draftOfDatabase } from './init/from-database';
import { draftOfFile } from './init/from-file';
import { type Draft, Names, sampleQuery } from './init/draft';

async function draftOf(source: string, names: Names, folder: string, access: DataAccess): Promise<Draft> {
  if (source.startsWith('env:') || isUrl(source)) {
    return draftOfDatabase(source, names.database('db'), names, folder, access);
  }
  const path = resolve(folder, source);
  const stem = basename(path, extname(path));
  const kind = await kindOfDatabaseFile(path).catch((error: unknown) =>
    Promise.reject(explainFileError(error, path)),
  );
  return kind
    ? draftOfDatabase(path, names.database(stem), names, folder, access)
    : draftOfFile(path, names.table(stem), folder, access);
}

/** Each source is a path, a `postgresql://` URL or `env:NAME`. Paths are written relative to `folder`. */
export async function databaseFileFor(
  sources: readonly string[],
  folder: string,
  access: DataAccess,
): Promise<string> {
  const names = new Names();
  const drafts: Draft[] = [];
  for (const source of new Set(sources)) drafts.push(await draftOf(source, names, folder, access));
  const paragraphs = [...drafts.flatMap((draft) => draft.paragraphs), sampleQuery(drafts[0]!.firstTable)];
  return `${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
