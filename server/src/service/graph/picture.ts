// A graph as it is shown, before it is laid out.
import type { Span } from '../../syntax/source';

export interface PictureNode {
  readonly id: string;
  /** The lines of its label. */
  readonly names: readonly string[];
  /** A smaller line under them, such as the stratum. */
  readonly note?: string;
  readonly isTable: boolean;
  readonly inCycle: boolean;
  readonly span: Span;
}

export type EdgeKind = 'ric' | 'uic' | 'denial' | 'positive' | 'negative' | 'aggregate' | 'modal';

export interface PictureEdge {
  readonly from: string;
  readonly to: string;
  readonly kind: EdgeKind;
  readonly label: string;
  /** Shown on hover. */
  readonly title: string;
  readonly inCycle: boolean;
  readonly span: Span;
}

export interface Picture {
  readonly title: string;
  /** One sentence on what the picture shows, such as whether it has a cycle. */
  readonly caption: string;
  readonly nodes: readonly PictureNode[];
  readonly edges: readonly PictureEdge[];
}

export function isDashed({ kind }: PictureEdge): boolean {
  return kind === 'ric' || kind === 'negative' || kind === 'modal';
}

/** On one line, without the characters that XML forbids, and cut to a length. */
export function shortened(text: string, length: number): string {
  const characters = [...text.replace(/[\s\p{Cc}\p{Cs}\uFFFE\uFFFF]+/gu, ' ')];
  return characters.length > length ? `${characters.slice(0, length - 1).join('')}…` : characters.join('');
}
