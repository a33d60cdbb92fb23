import { parse } from '../../server/src/syntax/parse';
import { printStatement } from '../../server/src/syntax/print';

export const parsed = (text: string) => parse({ path: 'test.dl', text });

export const printed = (text: string) => parsed(text).statements.map(printStatement).join(' ');

/** A tree as plain data, without its places. */
export const shapeOf = (tree: unknown) =>
  JSON.parse(JSON.stringify(tree, (key, value) => (key === 'span' ? undefined : value)));

/** A tree as plain data, with its offsets. */
export const placedShapeOf = (tree: unknown) =>
  JSON.parse(JSON.stringify(tree, (key, value) => (key === 'file' ? value.text.length : value)));
