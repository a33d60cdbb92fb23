// Formats by changing only the white space between tokens, so spelling, comments and meaning stay as they are.
import { depthChange, endOf, tokenize, type Token } from './lexer';
import { spellingOf } from './parse';
import { spacingOf } from './spacing';
import * as t from './tokens';
import type { Document, Statement } from './tree';

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const WIDTH = 100;
const LINE_BREAK = /\r\n?|\n/g;

/** In order, and none if the document has syntax errors. `indent` goes before a statement's later lines. */
export function formattingEdits(document: Document, indent = '    '): Edit[] {
  return document.diagnostics.length > 0 ? [] : new Formatter(document, indent).format();
}

export function applyEdits(text: string, edits: readonly Edit[]): string {
  const pieces = edits.map((edit, index) => text.slice(edits[index - 1]?.end ?? 0, edit.start) + edit.text);
  return pieces.join('') + text.slice(edits.at(-1)?.end ?? 0);
}

function isFact(statement: Statement | undefined): boolean {
  return statement?.kind === 'rule' && statement.head.length === 1 && statement.body.length === 0;
}

class Formatter {
  private readonly edits: Edit[] = [];
  private readonly text: string;
  private readonly newline: string;
  /** The end of what has been placed, in the text as it was. */
  private offset: number;
  /** Where that is on its line, before and after formatting. */
  private oldColumn = 0;
  private newColumn = 0;
  private started = false;

  constructor(
    private readonly document: Document,
    private readonly indent: string,
  ) {
    this.text = document.file.text;
    this.newline = this.text.match(/\r\n?|\n/)?.[0] ?? '\n';
    this.offset = this.text.startsWith('\ufeff') ? 1 : 0;
  }

  format(): Edit[] {
    const { statements, comments } = this.document;
    let nextComment = 0;
    const placeCommentsBefore = (limit: number): void => {
      for (let comment; (comment = comments[nextComment]) && comment.start < limit; nextComment++) {
        if (comment.start >= this.offset) this.placeComment(comment.start, comment.end, '');
      }
    };
    statements.forEach((statement, index) => {
      placeCommentsBefore(statement.span.start);
      this.placeStatement(statement, statements[index - 1]);
    });
    placeCommentsBefore(Infinity);
    this.place(this.text.length, this.text.length, this.started ? this.newline : '');
    return this.edits;
  }

  private placeStatement(statement: Statement, previous: Statement | undefined): void {
    const { start, end } = statement.span;
    const tokens = tokenize(this.text, start, end, spellingOf(this.document));
    const spaces = spacingOf(statement, tokens);
    const wrapAfter = this.wrappingPoints(tokens, spaces);
    const mayShareLine = (isFact(statement) && isFact(previous)) || this.offset !== previous?.span.end;
    let depth = 0;
    tokens.forEach((token, index) => {
      const change = depthChange(token);
      const closing = change < 0;
      if (closing) depth--;
      const indent = this.indent.repeat(closing ? depth : Math.max(1, depth));
      if (change > 0) depth++;
      if (token.tokenType === t.Comment) return this.placeComment(token.startOffset, endOf(token), indent);
      const breaks = this.breaksBefore(token.startOffset);
      let gap = breaks > 0 || wrapAfter.has(index - 1) ? this.newline + indent : spaces[index] ? ' ' : '';
      if (index === 0) gap = breaks === 0 && mayShareLine ? ' ' : this.lineBreaks(breaks);
      this.place(token.startOffset, endOf(token), this.started ? gap : '');
    });
  }

  /** A long statement on one line gets a line for each literal of its body. Any other keeps its author's breaks. */
  private wrappingPoints(tokens: readonly Token[], spaces: readonly boolean[]): Set<number> {
    const points = new Set<number>();
    const width = tokens.reduce((sum, token, index) => sum + token.image.length + Number(spaces[index]), 0);
    if (width <= WIDTH || /[\r\n]/.test(this.text.slice(tokens[0]!.startOffset, endOf(tokens.at(-1)!))))
      return points;
    let depth = 0;
    tokens.forEach((token, index) => {
      depth += depthChange(token);
      const separates = token.tokenType === t.Comma || (token.tokenType === t.If && index > 0);
      if (depth === 0 && separates) points.add(index);
    });
    return points;
  }

  /** Comments that were lined up at the ends of lines stay so. */
  private placeComment(start: number, end: number, indent: string): void {
    const breaks = this.breaksBefore(start);
    const distance = start - this.offset;
    const padding = distance > 1 ? Math.max(1, this.oldColumn + distance - this.newColumn) : 1;
    const gap = breaks > 0 ? this.lineBreaks(breaks) + indent : ' '.repeat(padding);
    while (this.text[end - 1] === ' ' || this.text[end - 1] === '\t') end--;
    this.place(start, end, this.started ? gap : '');
  }

  private breaksBefore(start: number): number {
    return start === this.offset ? 0 : (this.text.slice(this.offset, start).match(LINE_BREAK)?.length ?? 0);
  }

  /** At most one empty line. */
  private lineBreaks(written: number): string {
    return this.newline.repeat(written > 1 ? 2 : 1);
  }

  private place(start: number, end: number, gap: string): void {
    const oldGap = this.text.slice(this.offset, start);
    const piece = this.text.slice(start, end);
    if (gap !== oldGap) this.edits.push({ start: this.offset, end: start, text: gap });
    this.oldColumn = columnAfter(this.oldColumn, oldGap + piece);
    this.newColumn = columnAfter(this.newColumn, gap + piece);
    this.offset = end;
    this.started = true;
  }
}

function columnAfter(column: number, text: string): number {
  const lastBreak = Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r'));
  return lastBreak < 0 ? column + text.length : text.length - lastBreak - 1;
}
