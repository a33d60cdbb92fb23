// Colours what a grammar cannot tell apart: tables from derived predicates, and named constants from values.
import type { SemanticTokens } from 'vscode-languageserver-types';
import type { Program } from '../analysis/program';
import { statementsIn } from '../syntax/search';
import { lineStarts, type Span } from '../syntax/source';
import type { Document } from '../syntax/tree';
import { findPredicate, nameForSql } from './catalogue';
import { occurrencesIn, type Occurrence } from './occurrences';

export const SEMANTIC_LEGEND = {
  tokenTypes: ['struct', 'function', 'variable', 'property', 'enumMember', 'namespace'],
  tokenModifiers: ['declaration', 'definition'],
};

const [TABLE, PREDICATE, VARIABLE, COLUMN, CONSTANT, DATABASE] = SEMANTIC_LEGEND.tokenTypes.keys();
const MODIFIERS = { use: 0, declaration: 1, definition: 2 };

export function findSemanticTokens(document: Document, program: Program, within?: Span): SemanticTokens {
  const constants = new Set(
    program.statements.flatMap((statement) => (statement.kind === 'const' ? statement.name.text : [])),
  );
  const typeOf = ({ kind, name, arity, inSql }: Occurrence): number | undefined => {
    if (kind === 'constant') return constants.has(name) ? CONSTANT : undefined;
    if (kind !== 'predicate') return kind === 'variable' ? VARIABLE : kind === 'column' ? COLUMN : DATABASE;
    const predicate = findPredicate(program, inSql ? nameForSql(program, name) : name, arity);
    return predicate?.table ? TABLE : predicate || !inSql ? PREDICATE : undefined;
  };

  const starts = lineStarts(document.file);
  const data: number[] = [];
  let line = 0;
  let previousStart = 0;
  for (const statement of within ? statementsIn(document, within.start, within.end) : document.statements) {
    for (const occurrence of occurrencesIn(statement)) {
      const type = typeOf(occurrence);
      if (type === undefined) continue;
      const { start, end } = occurrence.span;
      const previousLine = line;
      while (line + 1 < starts.length && starts[line + 1]! <= start) line++;
      const length = Math.min(end, starts[line + 1] ?? end) - start;
      const shift = start - (line === previousLine ? previousStart : starts[line]!);
      data.push(line - previousLine, shift, length, type, MODIFIERS[occurrence.role]);
      previousStart = start;
    }
  }
  return { data };
}
