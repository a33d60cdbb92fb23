/** A cell that cannot be read. The loader, which knows where the cell stands, reports it. */
export class BadCell extends Error {
  constructor(
    readonly cell: string,
    /** Continues the sentence `"x" in the column c …`. */
    problem: string,
  ) {
    super(problem);
  }
}

/** A cell as a message quotes it. */
export function showCell(cell: string): string {
  return JSON.stringify(cell.length > 60 ? `${cell.slice(0, 60)}…` : cell);
}
