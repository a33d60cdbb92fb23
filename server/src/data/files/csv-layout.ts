// Finds, from the start of a CSV file, its delimiter and the line of its header.
import { matchingNames } from '../../analysis/names';
import { showCell } from '../values/bad-cell';
import { looksNumeric } from '../values/numbers';
import { isBlank, RecordReader, type CsvRecord, type Dialect } from './csv-records';
import type { FileOptions } from './options';

export interface CsvLayout {
  readonly dialect: Dialect;
  /** Lines above the header or, if there is none, above the first row. */
  readonly skip: number;
  /** One for each cell of a row; undefined for a column with neither a name nor values. */
  readonly names: readonly (string | undefined)[];
  /** The first rows below the header. */
  readonly sample: readonly CsvRecord[];
  readonly notes: readonly string[];
}

interface Candidate {
  readonly dialect: Dialect;
  readonly above: readonly CsvRecord[];
  readonly header: CsvRecord;
  readonly rows: readonly CsvRecord[];
  /** Higher is better; earlier entries count first. */
  readonly merit: readonly number[];
}

const SAMPLE_RECORDS = 500;
const MAX_TITLE_ROWS = 30;

const filledCells = (record: CsvRecord): string[] => record.cells.filter((cell) => cell.trim() !== '');
const isData = (cell: string): boolean => looksNumeric(cell) || /^\s*\d[\d\s:/.-]*$/.test(cell);

function namesAll(record: CsvRecord, wanted: readonly string[]): boolean {
  return wanted.length > 0 && wanted.every((name) => matchingNames(record.cells, name).length > 0);
}

/** Whether all that stands above the record at `index` is a title, and not a header with too few names. */
function followsTitle(records: readonly CsvRecord[], index: number): boolean {
  const header = records[index]!;
  const names = filledCells(header);
  const above = records.slice(0, index);
  const setOff = header.line > above.at(-1)!.line + 1;
  if (names.length < 2 || (!setOff && names.some(isData)) || names.every(isData)) return false;
  const dataFollows = records[index + 1]?.cells.some(isData) ?? false;
  return above.every((record) => {
    const filled = filledCells(record);
    if (filled.length < names.length && /^#( |$)/.test(record.cells[0]!)) return true;
    if (record.cells.length !== header.cells.length) {
      const readsAsTitle = filled.length === 1 && (dataFollows || filled[0]!.includes(' '));
      return record.cells.length < header.cells.length ? setOff || readsAsTitle : false;
    }
    // Data frames leave the name of their index empty.
    if (record.cells[0] === '' && filled.length === record.cells.length - 1) return false;
    return filled.length * 2 <= names.length && (setOff || dataFollows || filled.length === 1);
  });
}

function headerIndex(records: readonly CsvRecord[], wanted: readonly string[]): number {
  const early = records.slice(0, MAX_TITLE_ROWS);
  const named = early.findIndex((record) => namesAll(record, wanted));
  if (named >= 0) return named;
  return Math.max(
    0,
    early.findIndex((_, index) => index > 0 && followsTitle(records, index) && isWidthOfMost(records, index)),
  );
}

function shareWithWidth(records: readonly CsvRecord[], width: number): number {
  const fits = ({ cells, fault }: CsvRecord): boolean =>
    !fault && (cells.length === width || (cells.length === width + 1 && cells[width] === ''));
  return records.filter(fits).length / records.length;
}

function isWidthOfMost(records: readonly CsvRecord[], index: number): boolean {
  return (
    index + 1 < records.length && shareWithWidth(records.slice(index + 1), records[index]!.cells.length) > 0.5
  );
}

function candidate(
  text: string,
  whole: boolean,
  dialect: Dialect,
  options: FileOptions,
  wanted: readonly string[],
): Candidate | undefined {
  const records = new RecordReader(dialect, options.skip)
    .read(text, whole, SAMPLE_RECORDS)
    .filter((record) => !isBlank(record));
  if (records.length === 0) return undefined;
  const index = options.header && options.skip === undefined ? headerIndex(records, wanted) : 0;
  const header = records[index]!;
  const width = header.cells.length;
  const merit = [
    Number(options.header && namesAll(header, wanted)),
    Number(width > 1),
    shareWithWidth(records.slice(index), width),
    -index,
    // Without a header, `1,5;2,5` would split best at its commas.
    options.header ? width : 0,
  ];
  return {
    dialect,
    above: records.slice(0, index),
    header,
    rows: records.slice(index + Number(options.header)),
    merit,
  };
}

function byMerit(left: Candidate, right: Candidate): number {
  return right.merit.map((value, index) => value - left.merit[index]!).find((gap) => gap !== 0) ?? 0;
}

function columnNamesOf({ header, rows }: Candidate, options: FileOptions): (string | undefined)[] {
  const names = header.cells.map((cell) => (options.header ? cell.trim() : ''));
  if (rows.length > 0 && rows.every(({ cells }) => cells.length === names.length + 1 && cells.at(-1) === ''))
    names.push('');
  return names.map((name, column) => {
    const used = !options.header || rows.some(({ cells }) => cells[column]);
    return name || (used ? String(column + 1) : undefined);
  });
}

/** `text` is the start of the file, or the `whole` of it. Undefined if it has no complete row. */
export function findLayout(
  text: string,
  whole: boolean,
  given: FileOptions,
  wanted: readonly string[],
): CsvLayout | undefined {
  const excelHint = /^"?sep=(.)"?[,;\t]*[\r\n]/.exec(text)?.[1];
  const options = excelHint ? { delimiter: excelHint, ...given, skip: given.skip ?? 1 } : given;
  const told = given.delimiter ?? excelHint;
  const tryDialect = (delimiter: string, spaced: boolean): Candidate[] => {
    const dialect = { delimiter, spaced, quote: options.quote, backslash: options.backslash };
    const found = candidate(text, whole, dialect, options, wanted);
    return found ? [found] : [];
  };
  const usual = options.format === 'tsv' ? '\t' : ',';
  const delimiters = told
    ? [told]
    : ['\t', ';', ',', '|'].filter((mark) => mark === usual || text.includes(mark));
  const candidates = delimiters
    .flatMap((delimiter) => {
      const plain = tryDialect(delimiter, false);
      const line =
        plain[0] &&
        text
          .split(/\r\n?|\n/, plain[0].header.line)
          .at(-1)!
          .replace(/"[^"]*"/g, '""');
      const parts =
        line
          ?.split(delimiter)
          .slice(1)
          .filter((part) => part !== '') ?? [];
      const spaced = parts.length > 0 && parts.every((part) => part.startsWith(' '));
      return spaced ? tryDialect(delimiter, true) : plain;
    })
    .filter(({ header, dialect }) => header.cells.length > 1 || dialect.delimiter === (told ?? usual))
    .sort(byMerit);
  const [best, rival] = candidates;
  if (!best) return undefined;

  const notes: string[] = [];
  if (rival && byMerit(best, rival) === 0) {
    const [chosen, other] = [best, rival].map(({ dialect }) => JSON.stringify(dialect.delimiter));
    notes.push(
      `The cells were split at ${chosen}. If the delimiter is ${other}, add \`with delimiter = ${other}\`.`,
    );
  }
  if (best.above.length > 0) {
    notes.push(
      `The header was found on line ${best.header.line}, below ${showCell(filledCells(best.above[0]!)[0] ?? '')}. ` +
        'If that is wrong, give the number of lines above the header in `with skip = …`.',
    );
  }
  return {
    dialect: best.dialect,
    skip: best.header.line - 1,
    names: columnNamesOf(best, options),
    sample: best.rows,
    notes,
  };
}
