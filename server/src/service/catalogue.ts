// The predicates of a program, as hovers, completion and hints present them.
import { columnVariables, matchingNames, spellColumn } from '../analysis/names';
import type { Program, Table } from '../analysis/program';
import { firstEndingFrom } from '../syntax/search';
import { startOfLine } from '../syntax/scan';
import { textOf } from '../syntax/source';
import type { Atom, Rule, Statement } from '../syntax/tree';
import { headAtoms } from '../syntax/walk';

export interface Predicate {
  readonly name: string;
  /** Undefined for a table whose header has not been read. */
  readonly arity: number | undefined;
  readonly table?: Table;
  /** Its declaration, or else the first statement that defines it. */
  readonly origin?: Statement;
  /** The head of its first rule, whose variables name its arguments. */
  head?: Atom;
  facts: number;
  readonly rules: Rule[];
}

type Catalogue = ReadonlyMap<string, readonly Predicate[]>;

const catalogues = new WeakMap<Program['statements'], Catalogue>();

/** By name. `p` and `-p` are one entry. */
export function catalogueOf(program: Program): Catalogue {
  let catalogue = catalogues.get(program.statements);
  if (!catalogue) catalogues.set(program.statements, (catalogue = createCatalogue(program)));
  return catalogue;
}

function createCatalogue({ tables, statements }: Program): Catalogue {
  const catalogue = new Map<string, Predicate[]>();
  const add = (predicate: Predicate): Predicate => {
    const namesakes = catalogue.get(predicate.name);
    if (namesakes) namesakes.push(predicate);
    else catalogue.set(predicate.name, [predicate]);
    return predicate;
  };
  const origins = new Map<string, Statement>();
  for (const statement of statements) {
    if (statement.kind === 'table' || statement.kind === 'import')
      origins.set(statement.table.text, statement);
  }
  const undeclared = new Map<string, Table>();
  for (const table of tables.values()) {
    const { name, columns } = table;
    if (table.declared)
      add({ name, arity: columns?.length, table, origin: origins.get(name), facts: 0, rules: [] });
    else undeclared.set(table.key, table);
  }
  for (const statement of statements) {
    if (statement.kind !== 'rule') continue;
    for (const atom of headAtoms(statement)) {
      const [name, arity] = [atom.predicate.text, atom.args.length];
      const predicate =
        pick(catalogue.get(name), arity) ??
        add({
          name,
          arity,
          table: undeclared.size > 0 ? undeclared.get(`${name}/${arity}`) : undefined,
          origin: statement,
          facts: 0,
          rules: [],
        });
      if (statement.body.length === 0 && statement.head.length === 1) predicate.facts++;
      else if (predicate.rules.push(statement) === 1) predicate.head = atom;
    }
  }
  for (const table of undeclared.values()) {
    const { name, columns } = table;
    if (!pick(catalogue.get(name), columns?.length))
      add({ name, arity: columns?.length, table, facts: 0, rules: [] });
  }
  return catalogue;
}

/** A declared table has one arity, whatever its atoms say. */
function pick(namesakes: readonly Predicate[] | undefined, arity: number | undefined): Predicate | undefined {
  return namesakes?.find(
    (predicate) => arity === undefined || predicate.arity === arity || predicate.table?.declared,
  );
}

export function findPredicate(program: Program, name: string, arity?: number): Predicate | undefined {
  return pick(catalogueOf(program).get(name), arity);
}

/** The name of the predicate that SQL means by this name. */
export function nameForSql(program: Program, name: string): string {
  const catalogue = catalogueOf(program);
  if (catalogue.has(name)) return name;
  const names = [...catalogue.keys()];
  return names[matchingNames(names, name)[0] ?? -1] ?? name;
}

/** Undefined where the columns have no names but their positions. */
export function columnNames({ table }: Predicate): string[] | undefined {
  return table?.declared ? table.columns?.map(({ name }) => name) : undefined;
}

/** A variable for each argument, to write in an atom. */
export function variablesFor(predicate: Predicate): string[] {
  const written = (index: number): string => {
    const term = predicate.head?.args[index];
    return term?.kind === 'variable' ? term.name : '';
  };
  return columnVariables(
    columnNames(predicate) ?? Array.from({ length: predicate.arity ?? 0 }, (_, index) => written(index)),
  );
}

/** Columns with their types, or else variables. */
export function parametersOf(predicate: Predicate): string[] {
  const columns = predicate.table?.declared ? predicate.table.columns : undefined;
  return (
    columns?.map(({ name, type }) => spellColumn(name) + (type ? `: ${type}` : '')) ?? variablesFor(predicate)
  );
}

export function signatureOf(predicate: Predicate): string {
  const parameters = parametersOf(predicate);
  return parameters.length > 0 ? `${predicate.name}(${parameters.join(', ')})` : predicate.name;
}

const MOST_COMMENT_LINES = 30;

/** The comment lines right above a statement, or else the comment at the end of its line. */
export function docComment({ documents }: Program, { span }: Statement): string | undefined {
  const { text } = span.file;
  const comments = documents.find(({ file }) => file === span.file)?.comments ?? [];
  const after = firstEndingFrom(comments, span.start + 1, (comment) => comment);
  let first = after;
  for (let below = span.start; first > 0 && after - first < MOST_COMMENT_LINES; first--) {
    const { start, end } = comments[first - 1]!;
    const adjoins = /^[ \t]*(?:\r\n?|\n)[ \t]*$/.test(text.slice(end, below));
    if (!adjoins || text.slice(startOfLine(text, start), start).trim() !== '') break;
    below = start;
  }
  const trailing = comments
    .slice(after, after + 1)
    .filter(({ start }) => start >= span.end && /^[ \t]*$/.test(text.slice(span.end, start)));
  const lines = (first < after ? comments.slice(first, after) : trailing).map((comment) =>
    textOf(comment)
      .replace(/^%[%*!]*|\*%$/g, '')
      .trim(),
  );
  return (
    lines
      .filter((line) => !/^[-=*%#]{3,}$|^#?(?:end)?region\b/.test(line))
      .join('\n')
      .trim() || undefined
  );
}
