// Large files are mostly facts with constants for arguments. Reading those without tokens is several times as fast.
import { MAX_STATEMENT_LENGTH } from './limits';
import type { SourceFile } from './source';
import type { Atom, Rule, Term } from './tree';

const NAME = /(?!not\b)[a-z]\w*/.source;
const CONSTANT = `(?:${NAME}|-?\\d+(?:\\.\\d+)?|"[^"\\\\]*")`;
const FLAT_FACT = new RegExp(`${NAME}\\( *${CONSTANT}(?: *, *${CONSTANT}){0,999} *\\)\\.(?!\\.)`, 'y');

const SPACE = 32;
const QUOTE = 34;
const CLOSE = 41;
const COMMA = 44;
const LOWER_A = 97;

/** Gives what the grammar would, or undefined if the statement at `start` is anything else. */
export function readFlatFact(file: SourceFile, start: number): Rule | undefined {
  const { text } = file;
  FLAT_FACT.lastIndex = start;
  if (!FLAT_FACT.test(text)) return undefined;
  const end = FLAT_FACT.lastIndex;
  if (end - start > MAX_STATEMENT_LENGTH) return undefined;

  const open = text.indexOf('(', start);
  const args: Term[] = [];
  for (let offset = open + 1; offset < end - 2;) {
    const code = text.charCodeAt(offset);
    if (code === SPACE || code === COMMA) offset++;
    else {
      const term = readConstant(file, offset, code);
      args.push(term);
      offset = term.span.end;
    }
  }
  const predicate = { text: text.slice(start, open), span: { file, start, end: open } };
  // The copy drops the spare room of a grown array, which would outweigh the terms.
  const atom: Atom = {
    kind: 'atom',
    predicate,
    strong: false,
    args: args.slice(),
    span: { file, start, end: end - 1 },
  };
  return { kind: 'rule', head: [atom], body: NO_BODY, span: { file, start, end } };
}

const NO_BODY: Rule['body'] = [];

function readConstant(file: SourceFile, start: number, first: number): Term {
  const { text } = file;
  if (first === QUOTE) {
    const close = text.indexOf('"', start + 1);
    return { kind: 'string', raw: text.slice(start + 1, close), span: { file, start, end: close + 1 } };
  }
  let end = start;
  for (let code = first; code !== COMMA && code !== CLOSE && code !== SPACE;) code = text.charCodeAt(++end);
  const span = { file, start, end };
  return first >= LOWER_A
    ? { kind: 'symbol', name: text.slice(start, end), span }
    : { kind: 'number', text: text.slice(start, end), span };
}
