import type { Config } from '../config/config';
import type { Blocks } from '../storage/blocks';
import { FIRST, Packed } from '../storage/packed';
import { Pages } from '../storage/pages';
import { halfSipHash } from '../storage/siphash';
import { Bytes, copyBytes } from '../support/bytes';
import type { Random } from '../support/random';
import type { Collection, CollectionType, Surroundings } from './collection';
import { Drafts } from './drafts';
import { LARGE, LargeForms } from './large-forms';
import { TypeRegistry } from './registry';

/** Makes a server's collections, and holds what they share: its settings, its memory and its source of chance. */
export class Environment implements Surroundings {
  readonly types = new TypeRegistry();
  readonly largeForms = new LargeForms();
  readonly drafts = new Drafts(this.largeForms);
  private readonly secret: Int32Array;

  constructor(
    readonly config: Config,
    readonly random: Random,
    private readonly blocks: Blocks,
  ) {
    this.secret = Int32Array.of(random.int32(), random.int32());
  }

  /** An empty collection, which lasts until the command ends unless it is stored. */
  create<View extends Collection>(type: CollectionType<View>): View {
    return type.open(type, this, this.drafts.create(FIRST).initialize(this.types.tagOf(type)), undefined);
  }

  /** A view of the collection that a sequence holds. */
  open(packed: Packed): Collection {
    const type = this.typeIn(packed.tag);
    return type.open(type, this, packed, this.largeForms.of(packed));
  }

  typeIn(tag: number): CollectionType {
    return this.types.tagged(tag & ~LARGE);
  }

  /** Like a new one, a copy lasts until the command ends unless it is stored. */
  copy({ packed, large }: Collection): Collection {
    const draft = this.drafts.create(packed.length);
    copyBytes(packed.buffer, packed.start, packed.start + packed.length, draft.buffer, 0);
    draft.tag &= ~LARGE;
    if (large !== undefined) this.largeForms.assign(draft, large.clone(this.createPages()));
    return this.open(draft);
  }

  /** A copy, only to be read, that outlasts the command. The caller gives its large form's pages back. */
  freeze({ type, packed, large }: Collection): Collection {
    const { buffer } = new Bytes(packed.buffer, packed.start, packed.start + packed.length).clone();
    return type.open(
      type,
      this,
      new Packed(this.drafts, 0, buffer, 0, buffer.length),
      large?.clone(large.pages.lend()),
    );
  }

  createPages(): Pages {
    return new Pages(this.blocks);
  }

  hashBytes(bytes: Bytes): number {
    if (bytes.hashedBy !== this) {
      bytes.hash = halfSipHash(bytes, this.secret[0], this.secret[1]) >>> 1;
      bytes.hashedBy = this;
    }
    return bytes.hash;
  }
}
