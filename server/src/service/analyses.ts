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
  inSql?: Promise<readonly Diagnostic[]>;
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

  /** With its sources' headers read, and their diagnostics and those of its SQL. An edit meanwhile starts it anew. */
  async checked(entry: () => SourceFile): Promise<Program> {
    for (;;) {
      const analysis = this.analysis(entry());
      const { program } = analysis;
      const hasSources = [...program.tables.values()].some(({ source }) => source);
      const sources = hasSources ? await this.host.readHeaders?.(program) : undefined;
      const outdated = sources !== undefined && changesColumns(analysis, sources.headers);
      const inSql = outdated ? [] : await (analysis.inSql ??= checkSql(program));
      if (this.analysis(entry()) !== analysis) continue;
      if (outdated) {
        this.analyse(analysis.entry, sources.headers);
        continue;
      }
      const diagnostics = [...program.diagnostics, ...(sources?.diagnostics ?? []), ...inSql];
      if (!analysis.checked || !sameDiagnostics(analysis.checked.diagnostics, diagnostics))
        analysis.checked = { ...program, diagnostics };
      return analysis.checked;
    }
  }

  forget(path: string): void {
    this.latest.delete(path);
  }

  private analysis(entry: SourceFile): Analysis {
    const last = this.latest.get(entry.path);
    const stands =
      last?.entry === entry &&
      [...last.included].every(([path, file]) => this.files.find(path) === file) &&
      last.program.documents.every((document) => this.files.parse(document.file) === document);
    return stands ? last : this.analyse(entry, last?.headers ?? new Map());
  }

  private analyse(entry: SourceFile, headers: Headers): Analysis {
    const included = new Map<string, unknown>();
    const read = (path: string): SourceFile => {
      included.set(path, this.files.find(path));
      return this.files.read(path);
    };
    const workspace = readDocuments([entry], read, (file) => this.files.parse(file));
    const analysis = { entry, included, headers, program: analyze(workspace, headers) };
    this.latest.set(entry.path, analysis);
    return analysis;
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
