import { lowestBit } from '../../support/numbers.js';
import { Signal } from '../../support/signal.js';
import { Port5, levelOf, restingOutputs } from '../bus/cycle.js';
import type { Core, Peripheral } from '../core.js';
import type { Level } from '../pins/declarations.js';
import { levelsOf } from '../pins/pin.js';
import { Drive } from '../pins/pins.js';
import type { Pin } from '../pins/pins.js';
import type { Register } from '../sfr/register.js';

const PORT_COUNT = 8;
const ALL_PINS = 0xff;

/** A port with Px_REG. Ports 3 and 4 have no other control: they are always open-drain. */
class OutputPort {
  readonly modeWritten = new Signal();
  private readonly data: Register;
  private readonly mode: Register | undefined;
  private readonly direction: Register | undefined;
  private readonly state: {
    special: number;
    pullUps: boolean;
    /** Pins that the bus has taken as outputs at a reset, whatever Px_DIR says. */
    taken: number;
    /** With EA# low, ports 3 and 4 are only the address/data bus. */
    busOnly: boolean;
  };

  constructor(
    { sfrs, keeper }: Core,
    port: string,
    readonly pins: readonly Pin[],
  ) {
    this.state = keeper.keep({ special: 0xff, pullUps: false, taken: 0, busOnly: false });
    // Such a pin keeps its weak reset level only until the port is first written.
    const lowAtReset = ~(sfrs.get(`${port}_REG`).sfr.reset ?? ALL_PINS);
    const control = (suffix: string): Register => {
      const register = sfrs.get(`${port}_${suffix}`);
      return register.behave({
        write: (value) => {
          const changed = register.value ^ value;
          register.value = value;
          if (register === this.mode) {
            this.state.pullUps = false;
            this.state.taken &= value;
            this.modeWritten.emit();
          }
          this.driveEach(register === this.mode ? ALL_PINS : changed | lowAtReset);
        },
      });
    };
    const configurable = sfrs.has(`${port}_MODE`);
    this.data = control('REG');
    this.mode = configurable ? control('MODE') : undefined;
    this.direction = configurable ? control('DIR') : undefined;
  }

  reset(): void {
    Object.assign(this.state, { special: 0xff, pullUps: this.mode !== undefined, taken: 0 });
    for (const pin of this.pins) pin.drive(Drive.WeakHigh);
  }

  /** Ports 3 and 4 have their pull-ups only during a reset. */
  leaveReset(externalCode: boolean): void {
    if (this.mode) return;
    this.state.busOnly = externalCode;
    this.driveEach(ALL_PINS);
  }

  /** For port 5 as a reset ends: what the bus's outputs show between cycles. Those that are on by now are driven. */
  serveBus(levels: number): void {
    this.state.taken = (this.mode?.value ?? 0) & Port5.Outputs;
    for (let bit = 0; bit < this.pins.length; bit++) {
      if (Port5.Outputs & (1 << bit)) this.setSpecial(bit, levelOf(levels, 1 << bit));
    }
  }

  setSpecial(bit: number, level: Level): void {
    this.state.special = (this.state.special & ~(1 << bit)) | (level << bit);
    if (this.isSpecial(bit)) this.drive(bit);
  }

  isSpecial(bit: number): boolean {
    return (((this.mode?.value ?? 0) >> bit) & 1) === 1;
  }

  private driveEach(pins: number): void {
    for (let left = pins & ((1 << this.pins.length) - 1); left !== 0; left &= left - 1)
      this.drive(lowestBit(left));
  }

  private drive(bit: number): void {
    const { special, pullUps, taken, busOnly } = this.state;
    const high = busOnly ? 1 : ((this.isSpecial(bit) ? special : this.data.value) >> bit) & 1;
    const openDrain = (((this.direction?.value ?? 0xff) & ~taken) >> bit) & 1;
    const released = pullUps ? Drive.WeakHigh : Drive.Float;
    this.pins[bit].drive(high && openDrain ? released : high);
  }
}

/** A peripheral's output. It reaches the pin while the pin's Px_MODE bit is set. */
export class SpecialOutput {
  constructor(
    private readonly port: OutputPort,
    private readonly bit: number,
  ) {}

  get connected(): boolean {
    return this.port.isSpecial(this.bit);
  }

  /** After a write to Px_MODE and before the pins follow it, for an output that rests while unconnected. */
  get modeWritten(): Signal {
    return this.port.modeWritten;
  }

  set(level: Level): void {
    this.port.setSpecial(this.bit, level);
  }
}

/** Every port but port 6, which belongs to the waveform generator. */
export class Ports implements Peripheral {
  private readonly outputs: OutputPort[] = [];

  constructor(private readonly core: Core) {
    const { sfrs, pins } = core;
    for (let number = 0; number < PORT_COUNT; number++) {
      const port = `P${number}`;
      const portPins = pins.all.filter(({ name }) => name.startsWith(`${port}.`));
      if (sfrs.has(`${port}_PIN`)) followPins(core, sfrs.get(`${port}_PIN`), portPins);
      if (sfrs.has(`${port}_REG`)) this.outputs.push(new OutputPort(core, port, portPins));
    }
    this.portOf('ALE').modeWritten.subscribe(() => core.controller.signals.modeWritten());
  }

  /** Every special output is high after a reset, until its peripheral sets it. */
  reset(): void {
    for (const port of this.outputs) port.reset();
  }

  leaveReset(): void {
    const { internalOtprom, ccr0 } = this.core.memoryMap.configuration;
    for (const port of this.outputs) port.leaveReset(!internalOtprom);
    this.portOf('ALE').serveBus(restingOutputs(ccr0));
  }

  /** By the name of the function, such as `EPA0` or `TXD1`. */
  specialOutput(name: string): SpecialOutput {
    const port = this.portOf(name);
    return new SpecialOutput(port, port.pins.indexOf(this.core.pins.get(name)));
  }

  private portOf(name: string): OutputPort {
    const pin = this.core.pins.get(name);
    const port = this.outputs.find(({ pins }) => pins.includes(pin));
    if (!port) throw new RangeError(`${name} is no output`);
    return port;
  }
}

/** Px_PIN. A read gives the levels of one state earlier, when the pins were sampled. */
function followPins({ scheduler, keeper }: Core, register: Register, pins: readonly Pin[]): void {
  register.value = levelsOf(pins);
  const state = keeper.keep({ changedAt: -1, before: 0 });
  register.behave({ read: () => (state.changedAt === scheduler.now ? state.before : register.value) });
  pins.forEach((pin, bit) => {
    pin.changed.subscribe((level) => {
      if (state.changedAt !== scheduler.now) state.before = register.value;
      state.changedAt = scheduler.now;
      register.change((register.value & ~(1 << bit)) | (level << bit));
    });
  });
}
