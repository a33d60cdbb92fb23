// What a result rests on, and whether it still stands.
import { basename, isAbsolute } from 'node:path';
import type { Program } from '../../analysis/program';
import { fileVersion } from '../../data/file-access';
import { readSourceFile } from '../../data/text-file';
import type { SourceFile } from '../../syntax/source';
import type { Inputs } from './messages';

export function inputsOf({ documents, tables }: Program): Inputs {
  const paths = [...tables.values()].flatMap(({ source }) => {
    if (!source) return [];
    return source.kind === 'file' ? [source.path] : [source.database.location].filter(isAbsolute);
  });
  return {
    documents: documents.map(({ file }) => file),
    dataFiles: [...new Set(paths)].map((path) => ({ path, version: fileVersion(path) })),
  };
}

export function changedData({ dataFiles }: Inputs): string | undefined {
  const changed = dataFiles.find(({ path, version }) => fileVersion(path) !== version);
  return changed && `${basename(changed.path)} changed`;
}

/** `openText` gives the editor's text of a file that is open. An edit that is undone is no change. */
export function changedText(
  { documents }: Inputs,
  openText: (path: string) => string | undefined,
): string | undefined {
  const changed = documents.find((file) => {
    const text = openText(file.path);
    return text === undefined ? !isOnDisk(file) : text !== file.text;
  });
  return changed && (changed === documents[0] ? 'the text changed' : `${basename(changed.path)} changed`);
}

const comparisons = new WeakMap<SourceFile, { version: string; same: boolean }>();

function isOnDisk(file: SourceFile): boolean {
  const version = fileVersion(file.path);
  let compared = comparisons.get(file);
  if (compared?.version !== version) {
    compared = { version, same: savedText(file.path) === file.text };
    comparisons.set(file, compared);
  }
  return compared.same;
}

function savedText(path: string): string | undefined {
  try {
    return readSourceFile(path).text;
  } catch {
    return undefined;
  }
}
