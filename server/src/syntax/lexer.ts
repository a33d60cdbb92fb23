import { createToken, createTokenInstance, Lexer, type IToken, type TokenType } from 'chevrotain';
import { endOfComment, endOfString, type Spelling } from './scan';
import * as t from './tokens';

export type Token = IToken;

const lexers = new Map<Spelling, Lexer>();

function scanned(
  name: string,
  first: string,
  kind: TokenType,
  end: (text: string, start: number) => number | undefined,
): TokenType {
  return createToken({
    name,
    pattern: (text, start) => {
      const found = text[start] === first ? end(text, start) : undefined;
      return found === undefined ? null : [text.slice(start, found)];
    },
    categories: [kind],
    start_chars_hint: [first],
    line_breaks: true,
  });
}

function lexerFor(spelling: Spelling): Lexer {
  let lexer = lexers.get(spelling);
  if (!lexer) {
    const string = scanned('SpelledString', '"', t.QuotedString, (text, start) =>
      endOfString(text, start, spelling),
    );
    const comment = scanned('SpelledComment', '%', t.Comment, (text, start) =>
      endOfComment(text, start, spelling),
    );
    lexer = new Lexer([string, comment, ...t.VOCABULARY], {
      positionTracking: 'onlyOffset',
      skipValidations: true,
    });
    lexers.set(spelling, lexer);
  }
  return lexer;
}

/** The tokens of one statement, comments among them, with offsets into `text`. */
export function tokenize(text: string, start: number, end: number, spelling: Spelling): Token[] {
  const { tokens } = lexerFor(spelling).tokenize(text.slice(start, end));
  let arrows = 0;
  for (const token of tokens) {
    token.startOffset += start;
    if (token.image[0] === '%') retype(token, t.Comment);
    else if (token.image[0] === '"' && token.tokenType !== t.Stray) retype(token, t.QuotedString);
    else if (token.tokenType === t.If || token.tokenType === t.WeakIf) arrows++;
  }
  return arrows > 0 ? splitFalseArrows(tokens) : tokens;
}

function retype(token: Token, type: TokenType): void {
  token.tokenType = type;
  token.tokenTypeIdx = type.tokenTypeIdx!;
}

export function endOf(token: Token): number {
  return token.startOffset + token.image.length;
}

/** 1 for an opening bracket of any shape, -1 for a closing one. */
export function depthChange({ tokenType: type }: Token): number {
  if (type === t.OpenParen || type === t.OpenBracket || type === t.OpenBrace) return 1;
  return type === t.CloseParen || type === t.CloseBracket || type === t.CloseBrace ? -1 : 0;
}

const HALVES: Readonly<Record<string, TokenType>> = { '<': t.Less, ':': t.Colon, '-': t.Minus, '~': t.Tilde };
const CONNECTIVES = new Set([':-', '<-', ':~', '->', '?']);

/** `X<-1` is a comparison and `{X:-p(X)}` has a colon, though both look as if they had an arrow. */
function splitFalseArrows(tokens: Token[]): Token[] {
  const outside: Token[] = [];
  const inside: Token[] = [];
  let depth = 0;
  for (const token of tokens) {
    depth += depthChange(token);
    if (CONNECTIVES.has(token.image)) (depth > 0 ? inside : outside).push(token);
  }
  if (outside.length === 1 && inside.length === 0) return tokens;
  const real = outside.find(({ image }) => image !== '<-') ?? outside[0];
  const falseArrows = new Set([
    ...outside.filter((token) => token.image === '<-' && token !== real),
    // With a bracket left open, the arrow is real and the bracket is the mistake.
    ...inside.filter(({ tokenType }) => depth === 0 && (tokenType === t.If || tokenType === t.WeakIf)),
  ]);
  const halvesOf = ({ image, startOffset }: Token): Token[] =>
    [...image].map((half, index) =>
      createTokenInstance(HALVES[half]!, half, startOffset + index, NaN, NaN, NaN, NaN, NaN),
    );
  return tokens.flatMap((token) => (falseArrows.has(token) ? halvesOf(token) : token));
}
