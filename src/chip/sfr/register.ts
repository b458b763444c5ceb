import { Size } from '../bus/access.js';
import type { Origin } from '../bus/access.js';
import { sfrSlot } from '../bus/bus.js';
import type { Bus } from '../bus/bus.js';
import type { Sfr } from './declarations.js';

/** What a peripheral adds to a register that would otherwise only hold its value. */
export interface Behaviour {
  /** The value, for a register that computes it on demand. No side effects. */
  readonly peek?: () => number;
  /** What the CPU and the PTS read, where a debugger is better served by what was written. */
  readonly read?: () => number;
  /** The side effect of a read by the CPU or the PTS. `lanes` has the bits that were read. */
  readonly afterRead?: (lanes: number) => void;
  /** Takes the place of storing. After a byte write to a word, `value` still has the other byte. */
  readonly write?: (value: number, lanes: number) => void;
}

/** A peripheral's handle on one SFR. The value lives in the bus's memory, so snapshots include it. */
export class Register {
  readonly address: number;
  readonly size: Size;
  private readonly bytes: Uint8Array;
  private readonly words: DataView;
  private readonly fieldBits: number;
  private readonly fixedBits: number;
  private computed: Behaviour['peek'] = undefined;
  private onRead: Behaviour['read'] = undefined;
  private afterRead: Behaviour['afterRead'] = undefined;
  private onWrite: Behaviour['write'] = undefined;

  constructor(
    readonly sfr: Sfr,
    private readonly bus: Bus,
  ) {
    this.address = sfr.address;
    this.bytes = bus.bytes;
    this.words = bus.words;
    this.size = sfr.size === 1 ? Size.Byte : Size.Word;
    this.fieldBits = sfr.fields.reduce((bits, { mask }) => bits | mask, 0);
    this.fixedBits = (sfr.reset ?? 0) & ~this.fieldBits;
    this.offerShortCuts();
  }

  /** The stored value. Assigning is silent, which suits a `write` behaviour: the bus has told the watchers. */
  get value(): number {
    return this.words.getUint16(this.address, true) & this.size;
  }

  set value(value: number) {
    if (this.size === Size.Byte) this.words.setUint8(this.address, value);
    else this.words.setUint16(this.address, value, true);
  }

  /** The same, for a hot path that knows the size: V8 always inlines these. */
  get byte(): number {
    return this.bytes[this.address];
  }

  get word(): number {
    return this.words.getUint16(this.address, true);
  }

  /** Stores a written value, except that the bits outside every field keep their reset values. */
  storeFields(value: number): void {
    this.value = (value & this.fieldBits) | this.fixedBits;
  }

  /** A change made by hardware, which watchpoints see as a write. */
  change(value: number, origin: Origin = 'peripheral'): void {
    const { address, size, words } = this;
    if (((words.getUint16(address, true) ^ value) & size) === 0) return;
    if (this.bus.isWatching) this.bus.announce('write', origin, address, size, value & size);
    if (size === Size.Byte) words.setUint8(address, value);
    else words.setUint16(address, value, true);
  }

  behave({ peek, read, afterRead, write }: Behaviour): this {
    this.computed = peek ?? this.computed;
    this.onRead = read ?? this.onRead;
    this.afterRead = afterRead ?? this.afterRead;
    this.onWrite = write ?? this.onWrite;
    this.offerShortCuts();
    return this;
  }

  peek(): number {
    return this.computed ? this.computed() : this.value;
  }

  read(lanes: number): number {
    const value = this.onRead ? this.onRead() : this.peek();
    this.afterRead?.(lanes);
    return value;
  }

  write(bits: number, lanes: number): void {
    if (this.sfr.readOnly) return;
    const value = lanes === this.size ? bits : (this.peek() & ~lanes) | bits;
    if (this.onWrite) this.onWrite(value, lanes);
    else this.value = value;
  }

  /** `read` and `write` for the whole register, with all that can be decided beforehand left out. */
  private offerShortCuts(): void {
    const { bus, sfr, address, size, afterRead } = this;
    const slot = sfrSlot(address, size);
    bus.sfrReads[slot] = afterRead
      ? () => this.read(size)
      : (this.onRead ?? this.computed ?? (() => this.value));
    bus.sfrWrites[slot] = sfr.readOnly
      ? () => undefined
      : (this.onWrite ?? ((value) => (this.value = value)));
  }
}
