// Columns of text for a terminal.

const WIDE = /[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60]/u;
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/u;

/** How many cells of a terminal the text fills. */
export function displayWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  let width = 0;
  for (const character of text) width += ZERO_WIDTH.test(character) ? 0 : WIDE.test(character) ? 2 : 1;
  return width;
}

// A longer cell is shown whole, but does not widen its column for every other row.
const WIDEST_COLUMN = 60;

export function columnWidths(rows: readonly (readonly string[])[]): number[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, column) => {
      widths[column] = Math.max(widths[column] ?? 0, Math.min(WIDEST_COLUMN, displayWidth(cell)));
    });
  }
  return widths;
}

export function alignRow(cells: readonly string[], widths: readonly number[]): string {
  const padding = (cell: string, column: number): string =>
    ' '.repeat(Math.max(0, widths[column]! - displayWidth(cell)) + 2);
  return cells
    .map((cell, column) => (column < cells.length - 1 ? cell + padding(cell, column) : cell))
    .join('');
}
