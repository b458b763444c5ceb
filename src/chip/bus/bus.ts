import { InputError } from '../../support/input-error.js';
import { hex } from '../../support/numbers.js';
import { Signal } from '../../support/signal.js';
import type { Features } from '../features.js';
import type { Reporter } from '../reporter.js';
import type { Scheduler } from '../scheduler.js';
import type { StateKeeper } from '../state.js';
import { Address, Attention, Size } from './access.js';
import type { Access, Origin } from './access.js';
import type { Area, BoardTiming } from './area.js';

/** `areaIndex` has a byte for each address. */
const MOST_AREAS = 0x100;
const WATCH_BITS = Attention.WatchRead | Attention.WatchWrite;
const UNWRITTEN_BITS = Attention.Unwritten | Attention.ReportUnwritten;

/** Takes an access to external memory through its bus cycles, and pays for them. */
export interface DataCycles {
  beginAccess(timing: BoardTiming, address: number, size: Size, writing: boolean): void;
  endAccess(value: number): void;
}

/** The index of an access in `sfrReads` and `sfrWrites`. */
export function sfrSlot(address: number, size: Size): number {
  return 2 * address + (size >> 15);
}

const SFR_SLOTS = 2 * Address.Otprom;

/** The one gate that every read and write passes. Addresses here are resolved: windows are the CPU's affair. */
export class Bus {
  /** Memory, and the stored values of the SFRs. */
  readonly bytes: Uint8Array;
  readonly attention: Uint8Array;
  /** The same two, for loading a word at a time. */
  readonly words: DataView;
  readonly attentionWords: DataView;
  /** Who makes the present access. */
  origin: Origin = 'cpu';
  /** Emits before a write takes effect, so a listener can still peek at the old value. */
  readonly watched = new Signal<Access>();
  /** A byte of decoded code changed; -1 means any of them may have. */
  readonly codeChanged = new Signal<number>();
  /** `isPlain` may now answer differently. */
  readonly plainChanged = new Signal();
  /** What an access to the whole of an SFR does, once the alarms have rung: a short cut past the SFRs' area. */
  readonly sfrReads = Array<(() => number) | undefined>(SFR_SLOTS).fill(undefined);
  readonly sfrWrites = Array<((value: number, lanes: number) => void) | undefined>(SFR_SLOTS).fill(undefined);
  dataCycles: DataCycles | undefined = undefined;
  /** For experiments: changes what a watched read gives. */
  substitute: ((address: number, size: Size, value: number) => number) | undefined = undefined;

  private readonly written: Uint8Array;
  private readonly areaIndex: Uint8Array;
  private readonly watches = new Uint8Array(Address.End);
  private watchCount: number = 0;
  private areas: readonly Area[] = [];
  private unwrittenBits: number = Attention.Unwritten;

  constructor(
    private readonly features: Features,
    private readonly reporter: Reporter,
    private readonly scheduler: Scheduler,
    keeper: StateKeeper,
  ) {
    this.bytes = keeper.keepMemory(Address.StorageEnd);
    this.written = keeper.keepMemory(Address.End);
    this.attention = new Uint8Array(Address.StorageEnd);
    this.areaIndex = new Uint8Array(Address.StorageEnd);
    this.words = new DataView(this.bytes.buffer);
    this.attentionWords = new DataView(this.attention.buffer);
  }

  read(address: number, size: Size): number {
    return ((this.attentionWords.getUint16(address, true) & Attention.OnRead & size) |
      (address & (size >> 15))) ===
      0
      ? this.words.getUint16(address, true) & size
      : this.attendedRead(address, size);
  }

  write(address: number, size: Size, value: number): void {
    if (
      ((this.attentionWords.getUint16(address, true) & Attention.OnWrite & size) |
        (address & (size >> 15))) !==
      0
    ) {
      this.attendedWrite(address, size, value & size);
    } else this.storePlain(address, size, value);
  }

  /** Whether a direct operand is a bare load or store under any window. `on` is OnRead or OnWrite. */
  isPlain(register: number, size: Size, on: Attention): boolean {
    const attention = this.attentionWords.getUint16(register & 0xff, true) & on & size;
    return register < Address.Windowed && (attention | (register & (size >> 15))) === 0;
  }

  get isWatching(): boolean {
    return this.watchCount > 0;
  }

  /** What a read would give, with no side effect. */
  peek(address: number): number {
    return this.areaAt(address).peek?.(address) ?? this.bytes[address];
  }

  peekWord(address: number): number {
    return this.peek(address & 0xffff) | (this.peek((address + 1) & 0xffff) << 8);
  }

  /** Where an instruction fetch finds this address: code never comes from the register file or the SFRs. */
  codeAddress(address: number): number {
    return this.isOnChipData(address) ? Address.Hidden + address : address;
  }

  inMemoryController(address: number): boolean {
    return (this.attention[address] & Attention.MemoryController) !== 0;
  }

  areaAt(address: number): Area {
    return this.areas[this.areaIndex[address]];
  }

  /** A debugger's write: it changes ROM too, and acts on an SFR or a device as the CPU's would. */
  poke(address: number, data: Uint8Array): void {
    this.origin = 'debugger';
    for (let offset = 0; offset < data.length;) {
      const at = address + offset;
      const { kind, write } = this.areaAt(at);
      if (write && (kind === 'sfr' || kind === 'device')) {
        const whole =
          (at & 1) === 0 && offset + 1 < data.length && this.areaIndex[at + 1] === this.areaIndex[at];
        if (whole) write(at, Size.Word, data[offset] | (data[offset + 1] << 8));
        else write(at, Size.Byte, data[offset]);
        offset += whole ? 2 : 1;
      } else this.store(at, data[offset++]);
    }
    this.origin = 'cpu';
  }

  /**
   * Puts an image in place, as a device programmer would. No SFR changes. Bytes at the addresses of register RAM go
   * there too, unless the image covers the SFRs below it: it is then a dump of the board's memory.
   */
  load(image: readonly { readonly address: number; readonly bytes: Uint8Array }[]): void {
    const isDump = image.some(({ address, bytes }) => address < Address.StackPointer && bytes.length > 0);
    const registersEnd = isDump ? 0 : this.features.registerFileEnd;
    for (const { address, bytes } of image) {
      bytes.forEach((value, offset) => {
        const at = address + offset;
        this.store(this.codeAddress(at), value);
        if (at >= Address.RegisterRam && at < registersEnd) this.store(at, value);
      });
    }
  }

  /** Changes a byte of storage, whatever its area allows. */
  store(address: number, value: number): void {
    const changed = this.bytes[address] !== value;
    const attention = this.attention[address];
    this.bytes[address] = value;
    if (address < Address.End) this.written[address] = 1;
    this.attend(address, attention & ~UNWRITTEN_BITS);
    if (changed && attention & Attention.Code) this.codeChanged.emit(address);
  }

  /** As `store` would a byte at a time, but quickly enough for a whole bank. */
  storeAll(address: number, data: Uint8Array): void {
    const { attention } = this;
    for (let offset = 0; offset < data.length; offset++) {
      if (attention[address + offset] & (Attention.Code | Attention.Unwritten))
        this.store(address + offset, data[offset]);
    }
    this.bytes.set(data, address);
    this.written.fill(1, address, address + data.length);
  }

  /** Tells the watchers of an access that was made without `read` or `write`. */
  announce(kind: Access['kind'], origin: Origin, address: number, size: Size, value: number): void {
    const bits = (kind === 'read' ? Attention.WatchRead : Attention.WatchWrite) * 0x101;
    if ((this.attentionWords.getUint16(address, true) & bits & size) === 0) return;
    this.watched.emit({ kind, origin, address, length: size === Size.Byte ? 1 : 2, value });
  }

  setWatch(address: number, reads: boolean, writes: boolean): void {
    const bits = (reads ? Attention.WatchRead : 0) | (writes ? Attention.WatchWrite : 0);
    this.watchCount += Number(bits !== 0) - Number(this.watches[address] !== 0);
    this.watches[address] = bits;
    this.attend(address, (this.attention[address] & ~WATCH_BITS) | bits);
  }

  /** Whether reading RAM that was never written raises the `uninitialised` event. */
  reportUnwritten(on: boolean): void {
    const bits = on ? UNWRITTEN_BITS : Attention.Unwritten;
    if (bits === this.unwrittenBits) return;
    this.unwrittenBits = bits;
    this.attention.forEach((attention, address) => {
      if (attention & Attention.Unwritten) this.attend(address, (attention & ~UNWRITTEN_BITS) | bits);
    });
  }

  /** Lays out the address space. The areas cover it without overlaps. */
  map(areas: readonly Area[]): void {
    if (areas.length > MOST_AREAS) throw new InputError('the board has too many regions and devices');
    // Of one shape, which keeps V8's property loads quick.
    this.areas = areas.map(({ start, end, kind, external, read, write, peek, fetch }) => {
      return { start, end, kind, external, read, write, peek, fetch };
    });
    const { attention } = this;
    areas.forEach((area, index) => {
      const { start, end } = area;
      const slow = area.external !== undefined;
      const direct = this.isOnChipData(start) && start !== Address.MemoryMappedSfrs;
      const bits =
        (slow || area.read ? Attention.SpecialRead : 0) |
        (slow || area.write ? Attention.SpecialWrite : 0) |
        (direct ? 0 : Attention.MemoryController);
      this.areaIndex.fill(index, start, end);
      attention.fill(bits, start, end);
      if (area.kind === 'ram') this.markUnwritten(start, end, bits | this.unwrittenBits);
      for (const address of area.plainReads ?? []) attention[address] &= ~Attention.SpecialRead;
      for (const address of area.plainWrites ?? []) attention[address] &= ~Attention.SpecialWrite;
    });
    for (let address = 0, left = this.watchCount; left > 0; address++) {
      if (this.watches[address] === 0) continue;
      attention[address] |= this.watches[address];
      left--;
    }
    this.codeChanged.emit(-1);
  }

  /** A run at a time, because every reset and every step back lays the space out again. */
  private markUnwritten(start: number, end: number, bits: number): void {
    const written = this.written.subarray(0, end);
    for (let from = written.indexOf(0, start); from >= 0;) {
      const next = written.indexOf(1, from);
      const to = next < 0 ? written.length : next;
      this.attention.fill(bits, from, to);
      from = written.indexOf(0, to);
    }
  }

  private attend(address: number, attention: number): void {
    const changed = this.attention[address] !== attention;
    this.attention[address] = attention;
    if (changed && address < Address.Windowed) this.plainChanged.emit();
  }

  private isOnChipData(address: number): boolean {
    return (
      address < this.features.registerFileEnd ||
      (address >= Address.PeripheralSfrs && address < Address.Otprom)
    );
  }

  private storePlain(address: number, size: Size, value: number): void {
    if (size === Size.Byte) this.words.setUint8(address, value);
    else this.words.setUint16(address, value, true);
  }

  private takesShortCut(address: number): boolean {
    return (
      address < Address.Otprom && (this.attentionWords.getUint16(address, true) & Attention.Watched) === 0
    );
  }

  private attendedRead(address: number, size: Size): number {
    const read = this.takesShortCut(address) ? this.sfrReads[sfrSlot(address, size)] : undefined;
    if (read === undefined) return this.readArea(address, size);
    this.scheduler.ringDue();
    return read();
  }

  private attendedWrite(address: number, size: Size, value: number): void {
    const write = this.takesShortCut(address) ? this.sfrWrites[sfrSlot(address, size)] : undefined;
    if (write === undefined) this.writeArea(address, size, value);
    else {
      this.scheduler.ringDue();
      write(value, size);
    }
  }

  /** For an access that is neither plain nor has a short cut. */
  readonly readArea = (requested: number, size: Size): number => {
    const address = this.aligned(requested, size);
    const area = this.areaAt(address);
    const { external, read } = area;
    if (external !== undefined) this.dataCycles?.beginAccess(external, address, size, false);
    let value = read === undefined ? this.words.getUint16(address, true) & size : read(address, size);
    if (external !== undefined) this.dataCycles?.endAccess(value);
    if (this.substitute !== undefined) value = this.substitute(address, size, value);
    const noticed = (Attention.ReportUnwritten * 0x101) | Attention.Watched;
    if ((this.attentionWords.getUint16(address, true) & noticed & size) !== 0)
      this.noticeRead(address, size, value);
    return value;
  };

  private noticeRead(address: number, size: Size, value: number): void {
    if (this.attentionWords.getUint16(address, true) & (Attention.ReportUnwritten * 0x101) & size) {
      this.reporter.event('uninitialised', '', `read of ${hex(address)}, which nothing has written`);
    }
    this.announce('read', this.origin, address, size, value);
  }

  readonly writeArea = (requested: number, size: Size, value: number): void => {
    const address = this.aligned(requested, size);
    const area = this.areaAt(address);
    if (area.external !== undefined) {
      this.dataCycles?.beginAccess(area.external, address, size, true);
      this.dataCycles?.endAccess(value);
    }
    // First, so that the writer is named before any hardware that the write sets off.
    if (this.isWatching) this.announce('write', this.origin, address, size, value);
    if (area.write !== undefined) area.write(address, size, value);
    else if ((this.attentionWords.getUint16(address, true) & Attention.OnStore & size) === 0)
      this.storePlain(address, size, value);
    else {
      this.store(address, value & 0xff);
      if (size === Size.Word) this.store(address + 1, value >> 8);
    }
  };

  private aligned(address: number, size: Size): number {
    if (size === Size.Byte || (address & 1) === 0) return address;
    this.reporter.fault('misaligned', () => `word access at odd address ${hex(address)}`);
    return address - 1;
  }
}
