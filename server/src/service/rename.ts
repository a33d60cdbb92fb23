// A rename either keeps the program's meaning, or is refused with the reason.
import { basename } from 'node:path';
import type { Range, TextEdit, WorkspaceEdit } from 'vscode-languageserver-types';
import { normalizeName } from '../analysis/names';
import type { Program } from '../analysis/program';
import { UserError } from '../syntax/diagnostic';
import { statementAt } from '../syntax/search';
import { lineOf, textOf } from '../syntax/source';
import type { Document } from '../syntax/tree';
import { rangeOf, uriOf } from './locations';
import { occurrenceAt, occurrencesIn, type Occurrence } from './occurrences';
import { findOccurrences } from './references';

const LOWER_CASE = { pattern: /^(?!(?:not|non|null|false)$)[a-z]\w*$/, rule: 'start with a small letter' };
const SPELLINGS = {
  variable: { pattern: /^[A-Z]\w*$/, rule: 'start with a capital' },
  predicate: { pattern: /^(?!(?:not|non|false)$)[A-Za-z]\w*$/, rule: 'start with a letter' },
  constant: LOWER_CASE,
  database: LOWER_CASE,
};

/** Unquoted, these would not be read as the name of a table. */
const SQL_RESERVED = new Set(
  `all and any array as asc between both case cast check collate column constraint create cross default desc distinct do
  else end except fetch for foreign from full grant group having in inner intersect into is join lateral leading left like
  limit natural null offset on only or order outer primary references returning right select some table then to true union
  unique user using when where window with`.split(/\s+/),
);

function refusal(message: string): UserError {
  return new UserError('rename', message);
}

function targetAt(document: Document, offset: number): Occurrence & { kind: keyof typeof SPELLINGS } {
  const target = occurrenceAt(document, offset);
  if (!target) throw refusal('Only predicates, variables, named constants and databases can be renamed.');
  if (target.kind === 'column')
    throw refusal('A column cannot be renamed here, since its name ties it to its data.');
  return { ...target, kind: target.kind };
}

export function prepareRename(document: Document, offset: number): { range: Range; placeholder: string } {
  const { span } = targetAt(document, offset);
  return { range: rangeOf(span), placeholder: textOf(span) };
}

/** `offset` is in the first of `documents`. */
export function rename(
  documents: readonly Document[],
  offset: number,
  name: string,
  program: Program,
): WorkspaceEdit {
  const target = targetAt(documents[0]!, offset);
  const { pattern, rule } = SPELLINGS[target.kind];
  if (!pattern.test(name)) {
    throw refusal(
      `The name of a ${target.kind} must ${rule}, hold only letters, digits and '_', and be no keyword.`,
    );
  }
  const occurrences = findOccurrences(target, documents, program);
  if (target.kind === 'constant' && occurrences.every(({ role }) => role === 'use')) {
    throw refusal(
      `${target.name} is a value, which data may hold too. Only a constant named by #const can be renamed.`,
    );
  }
  if (name !== target.name) refuseClash(target, occurrences, name, documents);
  if (target.kind !== 'variable') refuseUnread(target, documents);
  if (target.kind === 'predicate') refuseDatabaseTable(occurrences, name, documents);

  const changes: Record<string, TextEdit[]> = {};
  for (const { span, inSql } of occurrences) {
    const needsQuotes =
      inSql && SQL_RESERVED.has(name.toLowerCase()) && span.file.text[span.start - 1] !== '"';
    (changes[uriOf(span.file)] ??= []).push({
      range: rangeOf(span),
      newText: needsQuotes ? `\\"${name}\\"` : name,
    });
  }
  return { changes };
}

function refuseClash(
  target: Occurrence,
  renamed: readonly Occurrence[],
  name: string,
  documents: readonly Document[],
): void {
  const statements =
    target.kind === 'variable'
      ? [statementAt(documents[0]!, target.span.start)!]
      : documents.flatMap((document) => document.statements);
  const isRenamed = ({ span }: Occurrence): boolean =>
    renamed.some((occurrence) => occurrence.span.file === span.file && occurrence.span.start === span.start);
  const clash = statements
    .flatMap(occurrencesIn)
    .find((other) => other.kind === target.kind && other.name === name && !isRenamed(other));
  if (clash)
    throw refusal(
      `${name} is taken already, on line ${lineOf(clash.span)} of ${basename(clash.span.file.path)}.`,
    );
}

/** A statement with a syntax error is not in the tree, so its names would be missed. */
function refuseUnread({ name }: Occurrence, documents: readonly Document[]): void {
  const broken = documents.find(
    ({ diagnostics, file }) => diagnostics.length > 0 && file.text.includes(name),
  );
  if (!broken) return;
  const line = lineOf(broken.diagnostics[0]!.span);
  throw refusal(
    `Mend the syntax error on line ${line} of ${basename(broken.file.path)} first, so that no ${name} is missed.`,
  );
}

function refuseDatabaseTable(
  occurrences: readonly Occurrence[],
  name: string,
  documents: readonly Document[],
): void {
  for (const { span, role, name: old } of occurrences) {
    if (role !== 'declaration' || normalizeName(old) === normalizeName(name)) continue;
    const statement = statementAt(
      documents.find(({ file }) => file === span.file)!,
      span.start,
    );
    if (statement?.kind !== 'table' || statement.origin?.kind !== 'database' || statement.origin.sql)
      continue;
    const database = statement.origin.database.text;
    throw refusal(
      `${old} is the table's name in ${database}. To give it another, write from ${database} "SELECT * FROM ${old}".`,
    );
  }
}
