// The files that a document names.
import { isAbsolute } from 'node:path';
import type { DocumentLink } from 'vscode-languageserver-types';
import { resolvePath } from '../analysis/documents';
import type { Document, Statement, StringTerm } from '../syntax/tree';
import { rangeOf, uriOfPath } from './locations';

export function pathIn(statement: Statement | undefined): StringTerm | undefined {
  if (statement?.kind === 'include') return statement.path;
  return statement?.kind === 'table' && statement.origin?.kind === 'file' ? statement.origin.path : undefined;
}

export function findLinks({ statements, file }: Document): DocumentLink[] {
  const links: DocumentLink[] = [];
  for (const statement of statements) {
    const path = pathIn(statement);
    if (!path?.raw || !(isAbsolute(file.path) || isAbsolute(path.raw))) continue;
    const range = rangeOf({ file, start: path.span.start + 1, end: path.span.end - 1 });
    links.push({ range, target: uriOfPath(resolvePath(path)) });
  }
  return links;
}
