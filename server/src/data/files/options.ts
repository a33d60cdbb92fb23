// What may follow `with` in a table's declaration.
import { extname } from 'node:path';
import type { TableSource } from '../../analysis/program';
import { isNumeral } from '../../analysis/value';
import { isEncoding } from '../encoding';
import { unreadable } from '../file-access';
import type { Spelling } from '../values/column';
import { DATE_ORDERS } from '../values/dates';

export type FileSource = Extract<TableSource, { kind: 'file' }>;

const FORMATS = ['csv', 'tsv', 'json', 'jsonl', 'parquet'] as const;
const OTHER_EXTENSIONS: Readonly<Record<string, string>> = { tab: 'tsv', ndjson: 'jsonl', pq: 'parquet' };

export interface FileOptions extends Spelling {
  readonly format: (typeof FORMATS)[number];
  readonly header: boolean;
  readonly encoding?: string;
  readonly null?: string;
  /** Lines above the header. */
  readonly skip?: number;
  /** Empty if cells are never quoted. */
  readonly quote: string;
  /** Whether a backslash escapes a quote inside quotes. */
  readonly backslash: boolean;
}

const oneOf = (choices: readonly string[]): Check => ({
  accepts: (text) => choices.includes(text),
  expected: choices.map((choice) => JSON.stringify(choice)).join(' or '),
});

interface Check {
  readonly accepts: (text: string) => boolean;
  readonly expected: string;
}

export const FILE_OPTIONS = new Map<string, Check>([
  ['header', { ...oneOf(['true', 'false']), expected: 'true or false' }],
  [
    'delimiter',
    { accepts: (text) => /^[^\r\n"]$/.test(text), expected: 'one character, such as ";" or "\\t"' },
  ],
  ['encoding', { accepts: isEncoding, expected: 'the name of an encoding, such as "windows-1252"' }],
  ['null', { accepts: () => true, expected: 'a text' }],
  ['skip', { accepts: (text) => /^\d{1,4}$/.test(text), expected: 'the number of lines above the header' }],
  ['decimal', oneOf(['.', ','])],
  ['dates', oneOf(DATE_ORDERS)],
  ['quote', oneOf(['"', "'", ''])],
  ['escape', oneOf(['"', '\\'])],
  ['format', oneOf(FORMATS)],
]);

export function fileOptions({ path, options }: FileSource): FileOptions {
  const given: Record<string, string | undefined> = {};
  for (const [name, { value, span }] of options) {
    const check = FILE_OPTIONS.get(name);
    const text = isNumeral(value) ? value.digits : (value ?? 'null');
    if (!check)
      throw unreadable(
        `There is no option ${name}. The options are ${[...FILE_OPTIONS.keys()].join(', ')}.`,
        span,
      );
    if (!check.accepts(text)) throw unreadable(`The option ${name} must be ${check.expected}.`, span);
    given[name] = text;
  }
  const extension = extname(path).slice(1).toLowerCase();
  const format = given.format ?? OTHER_EXTENSIONS[extension] ?? extension;
  return {
    format: FORMATS.find((known) => known === format) ?? 'csv',
    header: given.header !== 'false',
    delimiter: given.delimiter,
    encoding: given.encoding,
    null: given.null,
    skip: given.skip === undefined ? undefined : Number(given.skip),
    decimal: given.decimal as Spelling['decimal'],
    dates: given.dates as Spelling['dates'],
    quote: given.quote ?? '"',
    backslash: given.escape === '\\',
  };
}
