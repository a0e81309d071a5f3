import { PageTree } from '../../storage/page-tree';
import type { Pages } from '../../storage/pages';
import type { Surroundings } from '../collection';
import type { LargeForm } from '../large-forms';
import { Counters } from './counters';
import type { OpenNode } from './open-node';
import { LAYOUT, Records } from './records';

/** This object, its counters, and a tree with one branch. */
const FIXED_BYTES = 600;

export class LargeStream implements LargeForm {
  readonly records: Records;
  readonly tree: PageTree;
  /** Kept between appends. */
  openNode: OpenNode | undefined = undefined;

  constructor(
    private readonly environment: Surroundings,
    readonly counters: Counters,
    original?: PageTree,
    readonly pages: Pages = environment.createPages(),
  ) {
    this.tree = new PageTree(this.pages, LAYOUT, original);
    this.records = new Records(this.tree);
  }

  get ownBytes(): number {
    return FIXED_BYTES + this.tree.bytes;
  }

  clone(pages: Pages): LargeStream {
    return new LargeStream(this.environment, Object.assign(new Counters(), this.counters), this.tree, pages);
  }

  release(): void {
    this.tree.release();
  }
}
