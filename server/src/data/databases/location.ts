// Where a `#database` is.
import { resolve } from 'node:path';
import type { Database } from '../../analysis/program';
import { unreadable } from '../file-access';

export function isUrl(location: string): boolean {
  return /^[a-z][a-z0-9+]+:\/\//i.test(location);
}

function lookUp({ location }: Database): string | undefined {
  return location.startsWith('env:') ? process.env[location.slice(4)] || undefined : location;
}

/** Whether reading it may contact a server. Only a run looks into the environment. */
export function isRemote({ location }: Database): boolean {
  return location.startsWith('env:') || isUrl(location);
}

/** Undefined for a server, and for a variable that is not set. */
export function localPath(database: Database): string | undefined {
  const location = lookUp(database);
  return location === undefined || isUrl(location) ? undefined : resolve(location);
}

/** The URL of a PostgreSQL database, with any password that it holds. Undefined for a file. */
export function serverUrl(database: Database): string | undefined {
  const location = lookUp(database);
  if (location === undefined) {
    throw unreadable(`The environment variable ${database.location.slice(4)} is not set.`, database.span);
  }
  if (!isUrl(location)) return undefined;
  if (/^postgres(ql)?:/i.test(location)) return location;
  const scheme = location.slice(0, location.indexOf(':'));
  throw unreadable(
    `${scheme}:// cannot be read. Give a postgresql:// URL, or the path of a file.`,
    database.span,
  );
}
