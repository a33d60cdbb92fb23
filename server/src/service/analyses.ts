// The program of each entry file, analysed again only when one of its files or headers has changed.
import { isDeepStrictEqual } from 'node:util';
import { analyze } from '../analysis/analyze';
import type { Headers } from '../analysis/declarations';
import { readDocuments } from '../analysis/documents';
import type { Program } from '../analysis/program';
import type { Diagnostic } from '../syntax/diagnostic';
import type { SourceFile } from '../syntax/source';
import type { Files } from './files';
import type { Host } from './host';

interface Analysis {
  readonly entry: SourceFile;
  /** What each included path gave. */
  readonly included: ReadonlyMap<string, unknown>;
  readonly headers: Headers;
  readonly program: Program;
  /** With the diagnostics that take time. */
  checked?: Program;
}

export class Analyses {
  private readonly latest = new Map<string, Analysis>();

  constructor(
    private readonly files: Files,
    private readonly host: Host,
  ) {}

  /** Of the present text, with the headers that were read last. */
  current(entry: SourceFile): Program {
    return this.analysis(entry).program;
  }

  /** Perhaps a keystroke behind. It serves completion, which cannot wait and needs only names. */
  recent(entry: SourceFile): Program {
    return this.latest.get(entry.path)?.program ?? this.current(entry);
  }

  /** With its sources' headers read, and their diagnostics and those of its SQL. */
  async checked(entry: SourceFile): Promise<Program> {
    let analysis = this.analysis(entry);
    const hasSources = [...analysis.program.tables.values()].some(({ source }) => source);
    const sources = hasSources ? await this.host.readHeaders?.(analysis.program) : undefined;
    if (sources && changesColumns(analysis, sources.headers)) {
      const superseded = this.latest.get(entry.path) !== analysis;
      analysis = this.analyse(entry, sources.headers);
      if (!superseded) this.latest.set(entry.path, analysis);
    }
    const { program } = analysis;
    const diagnostics = [
      ...program.diagnostics,
      ...(sources?.diagnostics ?? []),
      ...(await checkSql(program)),
    ];
    if (!analysis.checked || !sameDiagnostics(analysis.checked.diagnostics, diagnostics))
      analysis.checked = { ...program, diagnostics };
    return analysis.checked;
  }

  forget(path: string): void {
    this.latest.delete(path);
  }

  private analysis(entry: SourceFile): Analysis {
    const last = this.latest.get(entry.path);
    if (last?.entry === entry && [...last.included].every(([path, file]) => this.files.find(path) === file))
      return last;
    const analysis = this.analyse(entry, last?.headers ?? new Map());
    this.latest.set(entry.path, analysis);
    return analysis;
  }

  private analyse(entry: SourceFile, headers: Headers): Analysis {
    const included = new Map<string, unknown>();
    const read = (path: string): SourceFile => {
      included.set(path, this.files.find(path));
      return this.files.read(path);
    };
    const workspace = readDocuments([entry], read, (file) => this.files.parse(file));
    return { entry, included, headers, program: analyze(workspace, headers) };
  }
}

function changesColumns({ program, headers: used }: Analysis, read: Headers): boolean {
  return [...program.tables.values()].some(
    ({ name, listsColumns }) => !listsColumns && !isDeepStrictEqual(used.get(name), read.get(name)),
  );
}

function sameDiagnostics(left: readonly Diagnostic[], right: readonly Diagnostic[]): boolean {
  return (
    left.length === right.length && left.every(({ message }, index) => message === right[index]!.message)
  );
}

async function checkSql(program: Program): Promise<readonly Diagnostic[]> {
  if (!program.queries.some(({ kind }) => kind === 'sql')) return [];
  const { sqlDiagnostics } = await import('../programs/sql/translate');
  return sqlDiagnostics(program);
}
