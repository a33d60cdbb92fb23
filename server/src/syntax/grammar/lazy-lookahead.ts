// Chevrotain works out every decision of a grammar at the start. A short program needs few of them.
import { LLkLookaheadStrategy, type BaseParser, type IOrAlt } from 'chevrotain';

type Strategy = InstanceType<typeof LLkLookaheadStrategy>;

export class LazyLookahead extends LLkLookaheadStrategy {
  override buildLookaheadForAlternation(
    options: Parameters<Strategy['buildLookaheadForAlternation']>[0],
  ): (alternatives?: IOrAlt<unknown>[]) => number | undefined {
    const build = (): ReturnType<Strategy['buildLookaheadForAlternation']> =>
      super.buildLookaheadForAlternation(options);
    let decide: ReturnType<typeof build> | undefined;
    return function (this: BaseParser, alternatives) {
      return (decide ??= build()).call(this, alternatives);
    };
  }

  override buildLookaheadForOptional(
    options: Parameters<Strategy['buildLookaheadForOptional']>[0],
  ): () => boolean {
    const build = (): (() => boolean) => super.buildLookaheadForOptional(options);
    let decide: (() => boolean) | undefined;
    return function (this: BaseParser) {
      return (decide ??= build()).call(this);
    };
  }
}
