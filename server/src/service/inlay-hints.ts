import { InlayHintKind, type InlayHint } from 'vscode-languageserver-types';
import { normalizeName, spellColumn } from '../analysis/names';
import type { Program } from '../analysis/program';
import { statementsIn } from '../syntax/search';
import type { Span } from '../syntax/source';
import type { Atom, Document, Term } from '../syntax/tree';
import { atomsOf } from '../syntax/walk';
import { columnNames, findPredicate } from './catalogue';
import { positionAt } from './locations';

/** The column of each argument that is given by position, where that tells the reader something. */
export function findInlayHints(document: Document, program: Program, within: Span): InlayHint[] {
  return atomsOf(statementsIn(document, within.start, within.end)).flatMap((atom) => hintsFor(atom, program));
}

function hintsFor({ predicate, args, labels }: Atom, program: Program): InlayHint[] {
  const table = findPredicate(program, predicate.text);
  const columns = table && columnNames(table);
  if (!columns || columns.length < 2 || (!labels && columns.length !== args.length)) return [];
  return args.flatMap((term, index) => {
    const column = columns[index];
    if (column === undefined || /^\d+$/.test(column) || labels?.[index] || speaksForItself(term, column))
      return [];
    const position = positionAt(term.span.file, term.span.start);
    return { position, label: `${spellColumn(column)}:`, kind: InlayHintKind.Parameter, paddingRight: true };
  });
}

function speaksForItself(term: Term, column: string): boolean {
  const bare = (name: string): string => normalizeName(name).replace(/_|\d+$/g, '');
  return term.kind === 'anonymous' || (term.kind === 'variable' && bare(term.name) === bare(column));
}
