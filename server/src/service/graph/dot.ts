import { isDashed, type Picture, shortened } from './picture';

const MAX_TEXT_LENGTH = 300;

/** Graphviz reads backslashes and HTML entities inside quotes. */
function quoted(...lines: string[]): string {
  const escape = (line: string): string =>
    shortened(line, MAX_TEXT_LENGTH).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
  return `"${lines.map(escape).join('\\n')}"`;
}

function attributes(list: readonly (string | false)[], inCycle: boolean): string {
  return ` [${[...list, inCycle && 'color=red, penwidth=2.5'].filter(Boolean).join(', ')}];`;
}

export function printDot({ title, caption, nodes, edges }: Picture): string {
  const ids = new Map<string, string>();
  const taken = new Set<string>();
  for (const { id, names } of nodes) {
    const name = quoted(names.join(', '));
    ids.set(id, taken.has(name) ? `n${ids.size}` : name);
    taken.add(name);
  }
  const statements = [
    `label=${quoted(caption)};`,
    'rankdir=LR;',
    'node [shape=box];',
    ...nodes.map(({ id, names, note, isTable, inCycle }) => {
      const label = `label=${quoted(...names, ...(note ? [note] : []))}`;
      return ids.get(id)! + attributes([label, !isTable && 'style=rounded'], inCycle);
    }),
    ...edges.map((edge) => {
      const list = [
        edge.label !== '' && `label=${quoted(edge.label)}`,
        `tooltip=${quoted(edge.title)}`,
        isDashed(edge) && 'style=dashed',
      ];
      return `${ids.get(edge.from)} -> ${ids.get(edge.to)}${attributes(list, edge.inCycle)}`;
    }),
  ];
  return `digraph ${quoted(title)} {\n${statements.map((statement) => `  ${statement}\n`).join('')}}\n`;
}
