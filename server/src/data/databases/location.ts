// Where a `#database` is.
import { resolve } from 'node:path';
import type { Database } from '../../analysis/program';
import { unreadable } from '../file-access';

export function isServerUrl(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

function lookUp({ location }: Database): string | undefined {
  return location.startsWith('env:') ? process.env[location.slice(4)] || undefined : location;
}

/** Whether reading it may contact a server. Only a run looks into the environment. */
export function isRemote({ location }: Database): boolean {
  return location.startsWith('env:') || isServerUrl(location);
}

/** Undefined for a server, and for a variable that is not set. */
export function localPath(database: Database): string | undefined {
  const location = lookUp(database);
  return location === undefined || isServerUrl(location) ? undefined : resolve(location);
}

/** The URL of a PostgreSQL database, with any password that it holds. Undefined for a file. */
export function serverUrl(database: Database): string | undefined {
  const location = lookUp(database);
  if (location === undefined) {
    throw unreadable(`The environment variable ${database.location.slice(4)} is not set.`, database.span);
  }
  return isServerUrl(location) ? location : undefined;
}
