import { deflateRawSync, inflateRawSync } from 'node:zlib';

const LINES_PER_PACK = 256;

/** A long list of lines, packed, since V8's heap would take several times their size. */
export class PackedLines {
  /** As Latin-1 text: a small Buffer would keep all of zlib's chunk alive. */
  private readonly packs: string[] = [];
  private forgottenPacks: number = 0;
  /** The lines that fill no pack yet. As strings they would live just long enough to litter the old generation. */
  private latest: Buffer = Buffer.alloc(0);
  /** Where each of those starts, and where the next will. */
  private readonly starts: number[] = [0];
  private opened: { readonly pack: string; readonly lines: readonly string[] } | undefined;

  /** It counts the lines that have been forgotten, so each keeps its index. */
  get length(): number {
    return this.packedLength + this.starts.length - 1;
  }

  /** Takes a text with no line feed, and returns its index. */
  add(line: string): number {
    const { starts } = this;
    const start = starts[starts.length - 1];
    const end = start + Buffer.byteLength(line) + 1;
    if (end > this.latest.length) this.latest = Buffer.concat([this.latest], 2 * end);
    this.latest.write(`${line}\n`, start);
    if (starts.push(end) > LINES_PER_PACK) {
      this.packs.push(deflateRawSync(this.latest.subarray(0, end)).toString('latin1'));
      starts.length = 1;
    }
    return this.length - 1;
  }

  at(index: number): string {
    const place = index % LINES_PER_PACK;
    if (index < this.packedLength) return this.open(index)[place];
    return this.latest.toString('utf8', this.starts[place], this.starts[place + 1] - 1);
  }

  /** Removes and returns the lines from `index` on. */
  cut(index: number): string[] {
    const removed = Array.from({ length: this.length - index }, (_, offset) => this.at(index + offset));
    const place = index % LINES_PER_PACK;
    if (index >= this.packedLength) this.starts.length = place + 1;
    else {
      const kept = this.open(index).slice(0, place);
      this.packs.length = this.packOf(index);
      this.starts.length = 1;
      for (const line of kept) this.add(line);
    }
    return removed;
  }

  /** The lines before `index` will not be asked for again. */
  forget(index: number): void {
    this.forgottenPacks += this.packs.splice(0, this.packOf(index)).length;
  }

  private get packedLength(): number {
    return (this.forgottenPacks + this.packs.length) * LINES_PER_PACK;
  }

  private packOf(index: number): number {
    return Math.floor(index / LINES_PER_PACK) - this.forgottenPacks;
  }

  private open(index: number): readonly string[] {
    const pack = this.packs[this.packOf(index)];
    if (this.opened?.pack !== pack)
      this.opened = { pack, lines: inflateRawSync(Buffer.from(pack, 'latin1')).toString().split('\n') };
    return this.opened.lines;
  }
}
