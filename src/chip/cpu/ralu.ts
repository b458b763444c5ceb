import { RESET_ADDRESS } from '../../isa/vectors.js';
import { WINDOW_BITS, WSR_ADDRESS } from '../../isa/windows.js';
import { hex } from '../../support/numbers.js';
import { Address, Attention, Size } from '../bus/access.js';
import type { Bus } from '../bus/bus.js';
import type { BusController } from '../bus/controller.js';
import type { Core } from '../core.js';
import type { Interrupts } from '../interrupts.js';
import type { Power } from '../power.js';
import type { Reporter } from '../reporter.js';
import type { Scheduler } from '../scheduler.js';
import type { Register } from '../sfr/register.js';
import { Psw } from './psw.js';
import { windowTable } from './windows.js';

/** Follows the flow of control, for a call stack. `slot` is the stack address of a return address. */
export interface FlowObserver {
  /** `interrupt` is the number of the one that forced the call, or NO_INTERRUPT. */
  called(returnAddress: number, slot: number, target: number, interrupt: number): void;
  returned(slot: number): void;
  jumpedIndirectly(sp: number): void;
  /** By anything but a push or a pop. */
  stackPointerMoved(from: number, to: number): void;
  reset(): void;
}

export const NO_INTERRUPT = -1;

/** The mask of a double word, beside those of `Size`. */
export const LONG = -1;
export type RegisterSize = Size | typeof LONG;

export interface CpuState {
  /** While an instruction executes, its own address. */
  pc: number;
  /** Only the flags; INT_MASK is an SFR. */
  psw: number;
  /** One more instruction runs before any request is served. */
  held: boolean;
  instructions: number;
}

const enum States {
  BlockMoveWord = 8,
  BlockMoveMemory = 3,
  BlockMoveInterrupted = 14,
}

/** The register ALU: the CPU's registers and its stack, which are what an instruction's meaning works on. */
export class Ralu {
  readonly state: CpuState;
  readonly bus: Bus;
  readonly controller: BusController;
  readonly power: Power;
  /** The address that each direct operand reaches, by `window | operand`. */
  readonly windows: Int32Array;
  flow: FlowObserver | undefined = undefined;

  protected readonly scheduler: Scheduler;
  private readonly bytes: Uint8Array;
  private readonly words: DataView;
  private readonly attention: DataView;
  private readonly reporter: Reporter;
  private readonly interrupts: Interrupts;
  private readonly wsr: Register;

  constructor({ variant, bus, controller, power, scheduler, reporter, interrupts, sfrs, keeper }: Core) {
    this.bus = bus;
    this.bytes = bus.bytes;
    this.words = bus.words;
    this.attention = bus.attentionWords;
    this.controller = controller;
    this.power = power;
    this.scheduler = scheduler;
    this.reporter = reporter;
    this.interrupts = interrupts;
    this.state = keeper.keep({ pc: RESET_ADDRESS, psw: 0, held: false, instructions: 0 });
    this.windows = windowTable(variant.registerFileEnd);
    this.wsr = sfrs.get('WSR');
    const sp = sfrs.get('SP');
    sp.behave({
      write: (value) => {
        this.flow?.stackPointerMoved(sp.value, value);
        sp.value = value;
      },
    });
  }

  get sp(): number {
    return this.words.getUint16(Address.StackPointer, true);
  }

  /** WSR's row in the window table. */
  get window(): number {
    return (this.bytes[WSR_ADDRESS] & WINDOW_BITS) << 8;
  }

  /** The whole word, with INT_MASK. */
  get psw(): number {
    return this.state.psw | this.interrupts.lowMask.byte;
  }

  reset(): void {
    Object.assign(this.state, { pc: RESET_ADDRESS, psw: 0, held: false });
    this.flow?.reset();
  }

  /** The address that a direct operand reaches through the window. */
  resolve(register: number): number {
    return this.windows[this.window | register];
  }

  spend(states: number): void {
    this.scheduler.remaining -= states;
  }

  /** The address of an indirect or indexed operand, which costs `memoryStates` outside the register file. */
  reach(sum: number, memoryStates: number): number {
    if (this.bus.inMemoryController(sum & 0xffff)) this.scheduler.remaining -= memoryStates;
    return sum & 0xffff;
  }

  readRegister(register: number, size: RegisterSize): number {
    const operand = this.window | register;
    return size === LONG ? this.readLong(operand) : this.bus.read(this.windows[operand], size);
  }

  /** `operand` is a register with a window's row. */
  writeRegister(operand: number, size: RegisterSize, value: number): void {
    if (size === LONG) this.writeLong(operand, value);
    else this.bus.write(this.windows[operand], size, value);
  }

  /** `stackStates` is what the instruction pays if the stack is outside the register file. */
  push(value: number, stackStates: number): void {
    const { words } = this;
    const slot = (this.sp - 2) & 0xffff;
    if (this.isPlainSlot(slot)) {
      words.setUint16(Address.StackPointer, slot, true);
      words.setUint16(slot, value, true);
    } else this.pushByBus(slot, value, stackStates);
    this.reporter.meter?.pushed(slot);
  }

  pop(stackStates: number): number {
    const { words } = this;
    const slot = this.sp;
    if (!this.isPlainSlot(slot)) return this.popByBus(slot, stackStates);
    const value = words.getUint16(slot, true);
    words.setUint16(Address.StackPointer, slot + 2, true);
    return value;
  }

  readonly call = (returnAddress: number, target: number, stackStates: number, interrupt: number): number => {
    this.push(returnAddress, stackStates);
    this.flow?.called(returnAddress, this.sp, target, interrupt);
    return target;
  };

  readonly return = (stackStates: number): number => {
    const slot = this.sp;
    const target = this.pop(stackStates);
    this.flow?.returned(slot);
    return target;
  };

  callThrough(vector: number, returnAddress: number, stackStates: number, interrupt: number): number {
    this.push(returnAddress, stackStates);
    const target = this.bus.read(vector, Size.Word);
    this.flow?.called(returnAddress, this.sp, target, interrupt);
    return target;
  }

  reportBadOpcode(what: string, opcode: number): void {
    this.reporter.fault('bad-opcode', () => `${what} ${hex(opcode, 2)}`);
  }

  pushFlags(stackStates: number): void {
    this.push(this.psw, stackStates);
    this.loadPsw(0);
  }

  pushAll(stackStates: number): void {
    const { highMask } = this.interrupts;
    this.push(this.psw, stackStates);
    this.push((highMask.byte << 8) | this.wsr.byte, 0);
    highMask.change(0, 'cpu');
    this.loadPsw(0);
  }

  popAll(stackStates: number): void {
    const saved = this.pop(stackStates);
    this.interrupts.highMask.change(saved >> 8, 'cpu');
    this.wsr.change(saved, 'cpu');
    this.loadPsw(this.pop(0));
  }

  loadPsw(psw: number): void {
    this.state.psw = psw & Psw.Flags;
    this.interrupts.lowMask.change(psw, 'cpu');
    this.interrupts.arbitrate();
  }

  enable(flag: Psw.I | Psw.PSE): void {
    this.state.psw |= flag;
    this.interrupts.arbitrate();
  }

  /** BMOV and BMOVI. Returns false if an interrupt came first; the instruction then runs again for the rest. */
  moveBlock(pointers: number, countAddress: number, interruptible: boolean): boolean {
    const { bus, scheduler } = this;
    const both = this.readRegister(pointers, LONG);
    let from = both & 0xffff;
    let to = both >>> 16;
    let count = bus.read(countAddress, Size.Word);
    do {
      const inMemory = Number(bus.inMemoryController(from)) + Number(bus.inMemoryController(to));
      scheduler.spend(States.BlockMoveWord + inMemory * States.BlockMoveMemory);
      bus.write(to, Size.Word, bus.read(from, Size.Word));
      from = (from + 2) & 0xffff;
      to = (to + 2) & 0xffff;
      count = (count - 1) & 0xffff;
    } while (count !== 0 && !(interruptible && this.isInterrupted()));
    this.writeLong(this.window | pointers, from | (to << 16));
    if (count === 0) return true;
    scheduler.spend(States.BlockMoveInterrupted);
    bus.write(countAddress, Size.Word, count);
    scheduler.endSlice();
    return false;
  }

  private isInterrupted(): boolean {
    this.scheduler.ringDue();
    return this.interrupts.requests(this.state.psw) !== 0;
  }

  /** Neither it nor SP needs any attention, as is usual in the register file. */
  private isPlainSlot(slot: number): boolean {
    const { attention } = this;
    const ofPointer = attention.getUint16(Address.StackPointer, true) & Attention.Watched;
    return (attention.getUint16(slot, true) | ofPointer | (slot & 1)) === 0;
  }

  private pushByBus(slot: number, value: number, stackStates: number): void {
    this.moveStackPointer(slot);
    if (this.bus.inMemoryController(slot)) this.scheduler.spend(stackStates);
    this.bus.write(slot, Size.Word, value);
  }

  private popByBus(slot: number, stackStates: number): number {
    if (this.bus.inMemoryController(slot)) this.scheduler.spend(stackStates);
    const value = this.bus.read(slot, Size.Word);
    this.moveStackPointer((slot + 2) & 0xffff);
    return value;
  }

  /** Pushes and pops go round SP's write behaviour, which is there to notice every other change. */
  private moveStackPointer(to: number): void {
    const { bus } = this;
    bus.announce('write', 'cpu', Address.StackPointer, Size.Word, to);
    bus.words.setUint16(Address.StackPointer, to, true);
  }

  private readLong(operand: number): number {
    const address = this.longAddress(operand);
    return this.bus.read(address, Size.Word) | (this.bus.read(address + 2, Size.Word) << 16);
  }

  private writeLong(operand: number, value: number): void {
    const address = this.longAddress(operand);
    this.bus.write(address, Size.Word, value);
    this.bus.write(address + 2, Size.Word, value >> 16);
  }

  private longAddress(operand: number): number {
    if (operand & 3) this.reportMisalignedLong(operand & 0xff);
    return this.windows[operand & ~3];
  }

  private reportMisalignedLong(register: number): void {
    this.reporter.fault('misaligned', () => `long operand at ${hex(register, 2)}, which is no multiple of 4`);
  }
}
