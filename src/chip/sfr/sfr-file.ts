import { hex } from '../../support/numbers.js';
import { Address, Size } from '../bus/access.js';
import type { Area } from '../bus/area.js';
import type { Bus } from '../bus/bus.js';
import type { Reporter } from '../reporter.js';
import type { Scheduler } from '../scheduler.js';
import type { Variant } from '../variants.js';
import { Register } from './register.js';

/** What an address in an SFR range reads when the part has no register there. */
const NOTHING = 0xff;

/** The variant's registers, and the bus areas that lead to them. */
export class SfrFile {
  private readonly byName = new Map<string, Register>();
  /** Indexed by an address's low nine bits, which differ between the two SFR ranges. */
  private readonly byAddress = Array<Register | undefined>(0x200).fill(undefined);

  constructor(
    private readonly variant: Variant,
    private readonly bus: Bus,
    private readonly scheduler: Scheduler,
    private readonly reporter: Reporter,
  ) {
    for (const sfr of variant.sfrs) {
      const register = new Register(sfr, bus);
      this.byName.set(sfr.name, register);
      for (const address of [sfr.address, sfr.mirror ?? sfr.address]) {
        this.byAddress.fill(register, address & 0x1ff, (address & 0x1ff) + sfr.size);
      }
    }
  }

  get(name: string): Register {
    const register = this.byName.get(name);
    if (!register) throw new RangeError(`the ${this.variant.name} has no ${name}`);
    return register;
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  /** Stores the reset values. No behaviour runs: each unit's own reset follows. */
  reset(): void {
    for (const register of this.byName.values()) register.change(register.sfr.reset ?? register.value);
  }

  areas(): Area[] {
    const sfrs = {
      kind: 'sfr',
      read: (address: number, size: Size): number => this.read(address, size),
      write: (address: number, size: Size, value: number): void => this.write(address, size, value),
      peek: (address: number): number => this.peek(address),
    } as const;
    const bytesOf = (name: string): number[] => {
      const { address, size } = this.get(name).sfr;
      return size === 1 ? [address] : [address, address + 1];
    };
    const plainReads = ['ZERO_REG', 'ONES_REG', 'SP', 'WSR'].flatMap(bytesOf);
    return [
      { ...sfrs, start: 0, end: Address.RegisterRam, plainReads, plainWrites: bytesOf('WSR') },
      { ...sfrs, start: Address.PeripheralSfrs, end: Address.MemoryMappedSfrs },
      { ...sfrs, start: Address.MemoryMappedSfrs, end: Address.Otprom },
    ];
  }

  private peek(address: number): number {
    const register = this.byAddress[address & 0x1ff];
    return register ? (register.peek() >> laneShift(register, address)) & 0xff : NOTHING;
  }

  private read(address: number, size: Size): number {
    const register = this.reach(address, size, 'read of');
    if (register?.size === size) return this.mirrored('read', register, address, register.read(size));
    const low = this.readByte(address);
    return size === Size.Byte ? low : low | (this.readByte(address + 1) << 8);
  }

  private write(address: number, size: Size, value: number): void {
    const register = this.reach(address, size, 'write to');
    if (register?.size === size) {
      register.write(this.mirrored('write', register, address, value), size);
      return;
    }
    this.writeByte(address, value & 0xff);
    if (size === Size.Word) this.writeByte(address + 1, value >> 8);
  }

  private readByte(address: number): number {
    const register = this.byAddress[address & 0x1ff];
    if (!register) return NOTHING;
    const shift = laneShift(register, address);
    return (this.mirrored('read', register, address, register.read(0xff << shift)) >> shift) & 0xff;
  }

  private writeByte(address: number, value: number): void {
    const register = this.byAddress[address & 0x1ff];
    if (!register) return;
    const shift = laneShift(register, address);
    register.write(this.mirrored('write', register, address, value << shift), 0xff << shift);
  }

  /** Lets the peripherals catch up, so that the access finds them as they are at this state. */
  private reach(address: number, size: Size, verb: string): Register | undefined {
    this.scheduler.ringDue();
    const register = this.byAddress[address & 0x1ff];
    // A word access to a byte register is usual, and leaves the reserved half alone.
    const missing = !register && (size === Size.Byte || !this.byAddress[(address + 1) & 0x1ff]);
    if (missing && this.bus.origin !== 'debugger') this.reportMissing(address, verb);
    return register;
  }

  private reportMissing(address: number, verb: string): void {
    this.reporter.fault(
      'unmapped',
      () => `${verb} ${hex(address)}, where the ${this.variant.name} has no SFR`,
    );
  }

  /** A watchpoint on a register also sees accesses at its second address. */
  private mirrored(kind: 'read' | 'write', register: Register, address: number, value: number): number {
    if (register.sfr.mirror === (address & ~1)) {
      this.bus.announce(kind, this.bus.origin, register.address, register.size, value);
    }
    return value;
  }
}

function laneShift(register: Register, address: number): number {
  return register.size === Size.Word ? (address & 1) * 8 : 0;
}
