// CSV and TSV files.
import { sizeOfFile, unreadable } from '../file-access';
import type { RowStore } from '../row-store';
import type { Source } from '../source';
import type { TextRow } from '../sql';
import { showCell } from '../values/bad-cell';
import { readDirectly } from './csv-direct';
import { findLayout, type CsvLayout } from './csv-layout';
import { isBlank, RecordReader, type CsvRecord } from './csv-records';
import type { FileOptions } from './options';
import { checkRowSize, LineIndex, type TextFile } from './text-chunks';

const TOTAL = /^\s*((grand )?totals?|sum|summe|gesamt|totale?)\s*:?\s*$/i;

/** `wanted` are the declared columns, which help to find the header. */
export async function openCsv(
  file: TextFile,
  options: FileOptions,
  wanted: readonly string[],
): Promise<Source> {
  const layout = await readLayout(file, options, wanted);
  const fields = [...layout.names.keys()].filter((field) => layout.names[field] !== undefined);
  return {
    headers: fields.map((field) => layout.names[field]!),
    positional: !options.header,
    async read(picked, store, asText) {
      const columns = picked.map((column) => fields[column]!);
      const large = sizeOfFile(file.path) >= store.tuning.directBytes;
      const direct = large
        ? await readDirectly({ file, layout, options, columns, asText }, store)
        : undefined;
      const { lines, notes } = direct
        ? { lines: direct, notes: [] }
        : await readRows(file, layout, options, columns, store);
      return {
        readings: columns.map(() => 'written'),
        spelling: { ...options, delimiter: layout.dialect.delimiter },
        notes: [...file.notes, ...layout.notes, ...notes],
        lineOf: lines.lineOf,
      };
    },
  };
}

async function readLayout(
  file: TextFile,
  options: FileOptions,
  wanted: readonly string[],
): Promise<CsvLayout> {
  let text = '';
  let tried = 0;
  for await (const { content, last } of file.chunks()) {
    text += content;
    checkRowSize(text, file.path, 1);
    if (!last && text.length < tried * 2) continue;
    tried = text.length;
    if (text.startsWith('```'))
      throw unreadable(
        `${file.path}:1: the table stands in a Markdown code fence. Remove the lines with \`\`\`.`,
      );
    const layout = findLayout(text, last, options, wanted);
    if (layout) return layout;
  }
  if (options.header || wanted.length === 0)
    throw unreadable(`${file.path} is empty: it has not even a header.`);
  const dialect = { delimiter: ',', quote: '"', backslash: false, spaced: false };
  return {
    dialect,
    skip: options.skip ?? 0,
    names: wanted.map((_, index) => String(index + 1)),
    sample: [],
    notes: [],
  };
}

function faultOf(
  { cells, fault }: CsvRecord,
  { names, dialect }: CsvLayout,
  header: boolean,
): string | undefined {
  if (fault) {
    return `${fault}. Inside quotes, write a quote twice; or add \`with escape = "\\\\"\` or \`with quote = ""\`.`;
  }
  if (
    cells.length > names.length ||
    (cells.length < names.length && names.slice(cells.length).some(Boolean))
  ) {
    const width = names.findLastIndex(Boolean) + 1;
    const advice =
      cells.length > width
        ? `A cell that holds ${JSON.stringify(dialect.delimiter)} needs quotes`
        : 'An empty cell needs its delimiter too';
    return (
      `this row has ${cells.length} ${cells.length === 1 ? 'cell' : 'cells'}, but the ${header ? 'header' : 'first row'} has ${width}. ` +
      `${advice}; if the header was misjudged, give \`with delimiter = "…"\` or \`with skip = …\`.`
    );
  }
  const stray = names.findIndex((name, field) => name === undefined && cells[field]);
  return stray < 0
    ? undefined
    : `${showCell(cells[stray]!)} stands in column ${stray + 1}, which has no name in the header.`;
}

async function readRows(
  file: TextFile,
  layout: CsvLayout,
  options: FileOptions,
  columns: readonly number[],
  store: RowStore,
): Promise<{ lines: LineIndex; notes: string[] }> {
  const reader = new RecordReader(layout.dialect, layout.skip);
  const lines = new LineIndex();
  const cellOf = (cell: string | undefined): string | null => (!cell || cell === options.null ? null : cell);
  let final: CsvRecord | undefined;
  for await (const { content, last } of file.chunks()) {
    const rows: TextRow[] = [];
    for (const record of reader.read(content, last)) {
      const isHeader = options.header && record.line === layout.skip + 1;
      if (!record.fault && (isHeader || isBlank(record))) continue;
      const fault = faultOf(record, layout, options.header);
      if (fault) throw unreadable(`${file.path}:${record.line}: ${fault}`);
      rows.push(columns.map((column) => cellOf(record.cells[column])));
      lines.add(record.line);
      final = record;
    }
    checkRowSize(reader.pending, file.path, reader.line);
    await store.add(rows);
  }
  const total = TOTAL.test(final?.cells.find(Boolean) ?? '');
  return {
    lines,
    notes: total ? [`Line ${final!.line} looks like a row of totals, and was read as data.`] : [],
  };
}
