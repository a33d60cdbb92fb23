// One string describes a workspace. `=== name` starts a file; the first is `main.dl` unless it is named.
// `‸` is the cursor, and `«…»` marks the ranges that a test expects. Only the file with the cursor is open.
import { join, relative } from 'node:path';
import type { TestContext } from 'node:test';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { Location, Range, TextEdit, WorkspaceEdit } from 'vscode-languageserver-types';
import { diskHost } from '../../server/src/service/host';
import { LanguageService } from '../../server/src/service/language-service';
import { pathOfUri, uriOfPath } from '../../server/src/service/locations';
import { scratchFolder } from '../support/scratch';

const documentOf = (text: string) => TextDocument.create('', 'dlv', 0, text);
const unmarked = (text: string) => text.replace(/[‸«»]/g, '');

export async function fixture(t: TestContext, description: string, { trusted = true } = {}) {
  const parts = (description.startsWith('=== ') ? description : `=== main.dl\n${description}`).split(
    /\n?^=== (.*)\n/m,
  );
  const marked = new Map(
    parts.flatMap((name, index) => (index % 2 === 1 ? [[name, parts[index + 1]!] as const] : [])),
  );
  const texts = Object.fromEntries([...marked].map(([name, text]) => [name, unmarked(text)]));
  const folder = scratchFolder(
    t,
    Object.fromEntries(Object.entries(texts).filter(([name]) => !name.startsWith('untitled:'))),
  );
  const uriOf = (name: string) => (name.startsWith('untitled:') ? name : uriOfPath(join(folder, name)));
  const nameOf = (uri: string) =>
    uri.startsWith('untitled:') ? uri : relative(folder, pathOfUri(uri)).replaceAll('\\', '/');
  const positionOf = (name: string, index: number) =>
    documentOf(texts[name]!).positionAt(unmarked(marked.get(name)!.slice(0, index)).length);

  const name = [...marked.keys()].find((each) => marked.get(each)!.includes('‸')) ?? [...marked.keys()][0]!;
  const [uri, text] = [uriOf(name), texts[name]!];
  const position = positionOf(name, Math.max(0, marked.get(name)!.indexOf('‸')));
  const service = new LanguageService(diskHost(trusted));
  service.open(uri, text);
  await service.scan([folder]);
  const diagnostics = await service.diagnostics(uri);

  const place = (file: string, { start, end }: Range) =>
    `${file} ${start.line}:${start.character}-${end.line}:${end.character}`;
  const apply = (edits: TextEdit[], file = name) => TextDocument.applyEdits(documentOf(texts[file]!), edits);
  return {
    ...{ service, folder, uri, text, position, diagnostics, uriOf, apply },
    cursor: { start: position, end: position },
    whole: { start: { line: 0, character: 0 }, end: documentOf(text).positionAt(text.length) },
    textAt: (range: Range) => documentOf(text).getText(range),
    /** The marked ranges, to compare with what `places` gives. */
    marks: [...marked]
      .flatMap(([file, source]) =>
        [...source.matchAll(/«[^»]*»/g)].map(({ 0: mark, index }) =>
          place(file, { start: positionOf(file, index), end: positionOf(file, index + mark.length) }),
        ),
      )
      .sort(),
    places: (found: readonly (Location | { range: Range })[]) =>
      found.map((each) => place('uri' in each ? nameOf(each.uri) : name, each.range)).sort(),
    /** The new text of each file that the edit changes. */
    edited: ({ changes = {} }: WorkspaceEdit) =>
      Object.fromEntries(
        Object.entries(changes).map(([target, edits]) => [nameOf(target), apply(edits, nameOf(target))]),
      ),
  };
}
