// How names and strings are spelled for clingo, and read back. No name in a `.dl` file holds an apostrophe, so
// the names made here, which all do, clash with none.
import type { Program } from '../../analysis/program';
import { decodeString, encodeString } from '../../syntax/strings';

export type Dialect = Program['dialect'];

export { LARGEST_INTEGER } from '../../analysis/diagnostics/invalid-number';
export const SMALLEST_INTEGER = -(2 ** 31);

/** `[a]` is `cons'(a,nil'(0))`. The empty list has an argument so that it sorts among the compound terms. */
export const CONS = "cons'";
export const NIL = "nil'";
export const EMPTY_LIST = `${NIL}(0)`;

const ESCAPED_PREFIX = "x'";

/** The name of a predicate or a variable of our own. */
export function helperName(role: string, serial: number | '' = ''): string {
  return `${role}'${serial}`;
}

function escapeCharacters(name: string): string {
  return name.replace(/\W/g, (character) => `'${character.charCodeAt(0).toString(16)}'`);
}

/** For predicates, constants and function symbols: `p` stays, and `P` becomes `x'P`. */
export function clingoName(name: string): string {
  return /^[a-z]\w*$/.test(name) && name !== 'not' ? name : ESCAPED_PREFIX + escapeCharacters(name);
}

export function sourceName(name: string): string {
  if (!name.startsWith(ESCAPED_PREFIX)) return name;
  return name
    .slice(ESCAPED_PREFIX.length)
    .replace(/'([0-9a-f]+)'/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

export function clingoVariable(name: string): string {
  return /^[A-Z][\w']*$/.test(name) ? name : `X'${escapeCharacters(name)}`;
}

/** The text of a string. Classic DLV has no escapes. */
export function stringText(raw: string, dialect: Dialect): string {
  return dialect === 'dlv' ? raw : decodeString(raw);
}

/** What stands between the quotes of a string with this text. */
export function stringRaw(text: string, dialect: Dialect): string {
  return dialect === 'dlv' ? text : encodeString(text);
}

/** clingo has no escape for a tab. */
export function clingoString(text: string): string {
  return `"${text.replace(/["\\\n]/g, (character) => (character === '\n' ? '\\n' : `\\${character}`))}"`;
}

export function applied(name: string, args: readonly string[]): string {
  return args.length === 0 ? name : `${name}(${args.join(',')})`;
}
