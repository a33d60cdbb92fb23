// Finds the tables that an SQL query names, at once and also while it is half typed.
import type { Name, StringTerm } from '../syntax/tree';

// The text is still escaped, so a quoted name stands between \" and \".
const SQL_TOKEN =
  /'[^']*'?|--.*?(?=\\n|$)|\/\*[^]*?(?:\*\/|(?![^]))|\\"(.*?)\\"|\\.|([\p{L}_][\p{L}\p{N}_$]*)|\S/gmu;
const CLAUSES = new Set('select from where group having order union intersect except with'.split(' '));

/** After FROM or JOIN, and before the dot of a column. A name that the query itself defines is left out. */
export function tablesInSql({ raw, span }: StringTerm): Name[] {
  const tokens = [...raw.matchAll(SQL_TOKEN)].filter(([image]) => !/^(?:--|\/\*|\\[^"])/.test(image));
  const images = tokens.map(([image]) => image.toLowerCase());
  const clauses = [''];
  const tables: Name[] = [];
  const qualifiers: Name[] = [];
  const aliases = new Set<string>();
  const views = new Set<string>();
  tokens.forEach(({ 1: quoted, 2: bare, index: at }, index) => {
    const [previous = '', image = '', next] = [images[index - 1], images[index], images[index + 1]];
    const clause = clauses.at(-1)!;
    const startsItem = previous === 'join' || previous === clause || previous === ',' || previous === '(';
    if (image === '(') clauses.push(clause === 'from' && startsItem ? clause : '');
    else if (image === ')' && clauses.length > 1) clauses.pop();
    else if (CLAUSES.has(image) && previous !== 'distinct') clauses[clauses.length - 1] = image;
    else if (quoted ?? bare) {
      const text = (quoted ?? bare)!;
      const start = span.start + 1 + at + (quoted ? 2 : 0);
      const name = { text, span: { file: span.file, start, end: start + text.length } };
      if (next === '.') qualifiers.push(name);
      else if (clause === 'from' && startsItem) tables.push(name);
      else if (clause === 'from' && previous !== '.') aliases.add(text.toLowerCase());
      else if (clause === 'with') views.add(text.toLowerCase());
    }
  });
  const unaliased = qualifiers.filter(({ text }) => !aliases.has(text.toLowerCase()));
  const named = [...tables, ...unaliased].filter(({ text }) => !views.has(text.toLowerCase()));
  return named.sort((left, right) => left.span.start - right.span.start);
}
