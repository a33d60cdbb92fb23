// Past one of these the parser refuses the text, which keeps every later layer within its stack and memory.

export const MAX_FILE_LENGTH = 50_000_000;
export const MAX_STATEMENTS = 2_000_000;
export const MAX_STATEMENT_LENGTH = 1_000_000;
export const MAX_STATEMENT_TOKENS = 100_000;
export const MAX_NESTING = 200;
export const MAX_SYNTAX_ERRORS = 100;
