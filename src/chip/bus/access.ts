/** The size of an access, written as the mask of its bits. */
export const enum Size {
  Byte = 0xff,
  Word = 0xffff,
}

export type Origin = 'cpu' | 'pts' | 'peripheral' | 'debugger';

/** A read or write that touched a watched byte. */
export interface Access {
  readonly kind: 'read' | 'write';
  readonly origin: Origin;
  /** After windowing. */
  readonly address: number;
  readonly length: number;
  readonly value: number;
}

/** One byte for each address says whether an access needs more than a load or a store. */
export const enum Attention {
  /** A read has behaviour, or takes a bus cycle. */
  SpecialRead = 1 << 0,
  /** So has a write, or it is refused: an SFR, ROM, a device. */
  SpecialWrite = 1 << 1,
  WatchRead = 1 << 2,
  WatchWrite = 1 << 3,
  /** RAM that nothing has written yet. */
  Unwritten = 1 << 4,
  /** Unwritten RAM whose reading is to be reported. */
  ReportUnwritten = 1 << 5,
  /** Part of an instruction that the CPU holds decoded. */
  Code = 1 << 6,
  /** Reached through the memory controller, which takes longer than the register file. */
  MemoryController = 1 << 7,

  // Doubled, to test both bytes of a word at once.
  OnRead = (SpecialRead | WatchRead | ReportUnwritten) * 0x101,
  Watched = (WatchRead | WatchWrite) * 0x101,
  OnStore = (Unwritten | Code) * 0x101,
  OnWrite = ((SpecialWrite | WatchWrite) * 0x101) | OnStore,
}

export const enum Address {
  StackPointer = 0x18,
  RegisterRam = 0x1a,
  /** The lowest direct address that a window can cover. */
  Windowed = 0x80,
  PeripheralSfrs = 0x1f00,
  /** SFRs that are reached through the memory controller, and that no window shows. */
  MemoryMappedSfrs = 0x1fe0,
  Otprom = 0x2000,
  End = 0x10000,

  // The bus keeps two more ranges above the 64 KB that firmware can address.
  /** External memory that lies behind the register file and the SFRs; only instruction fetches reach it. */
  Hidden = 0x10000,
  /** Where a window leads that shows nothing. */
  Nowhere = 0x12000,
  StorageEnd = 0x12008,
}
