// Suggestions for the names that a program has.
import { CompletionItemKind } from 'vscode-languageserver-types';
import { spellColumn } from '../../analysis/names';
import type { Program } from '../../analysis/program';
import { printTerm } from '../../syntax/print';
import {
  catalogueOf,
  columnNames,
  docComment,
  findPredicate,
  signatureOf,
  variablesFor,
  type Predicate,
} from '../catalogue';
import { matchesLoosely } from '../matching';
import { escapeSnippet, type Suggestion } from './suggestion';

/** A wider table is better read by naming a few of its columns. */
const MOST_PLACEHOLDERS = 8;

export function predicatesMatching(program: Program, typed: string): Predicate[] {
  const found: Predicate[] = [];
  for (const [name, namesakes] of catalogueOf(program))
    if (matchesLoosely(name, typed)) found.push(...namesakes);
  return found;
}

export function suggestPredicate(predicate: Predicate, program: Program, withArguments: boolean): Suggestion {
  const { name, table, origin } = predicate;
  return {
    label: name,
    kind: table ? CompletionItemKind.Struct : CompletionItemKind.Function,
    details: () => ({
      detail: signatureOf(predicate),
      documentation: origin && docComment(program, origin),
      snippet:
        withArguments && predicate.arity !== 0
          ? `${escapeSnippet(name)}(${placeholders(predicate)})`
          : undefined,
    }),
  };
}

function placeholders(predicate: Predicate): string {
  const variables = variablesFor(predicate);
  if (variables.length === 0 || variables.length > MOST_PLACEHOLDERS) return '$1';
  return variables.map((variable, index) => `\${${index + 1}:${variable}}`).join(', ');
}

/** Tables first, since a constraint is seldom on anything else. */
export function suggestTables(program: Program, typed: string): Suggestion[] {
  const predicates = predicatesMatching(program, typed).filter(({ arity }) => arity !== 0);
  return [...predicates.filter(({ table }) => table), ...predicates.filter(({ table }) => !table)].map(
    (predicate) => suggestPredicate(predicate, program, false),
  );
}

/** Positions, where the columns have no names. */
export function suggestColumns(program: Program, table: string): Suggestion[] {
  const predicate = findPredicate(program, table);
  const positions = Array.from({ length: predicate?.arity ?? 0 }, (_, index) => String(index + 1));
  const labels = (predicate && columnNames(predicate)?.map(spellColumn)) ?? positions;
  return labels.map((label, index) => ({
    label,
    kind: CompletionItemKind.Field,
    details: () => ({ detail: `${predicate?.table?.columns?.[index]?.type ?? 'column'} in ${table}` }),
  }));
}

export function suggestConstants({ statements }: Program): Suggestion[] {
  return statements
    .filter((statement) => statement.kind === 'const')
    .map(({ name, value }) => ({
      label: name.text,
      kind: CompletionItemKind.Constant,
      details: () => ({ detail: printTerm(value) }),
    }));
}

export function suggestDatabases({ statements }: Program): Suggestion[] {
  return statements
    .filter((statement) => statement.kind === 'database')
    .map(({ name }) => ({ label: name.text, kind: CompletionItemKind.Module }));
}
