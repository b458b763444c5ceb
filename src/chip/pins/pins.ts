import { InputError } from '../../support/input-error.js';
import { unknownName } from '../../support/names.js';
import { Signal } from '../../support/signal.js';
import type { StateKeeper } from '../state.js';
import type { Variant } from '../variants.js';
import type { BoardLevel, Level } from './declarations.js';
import { Cell, Pin } from './pin.js';
import { expandChannel } from './values.js';

export type { BoardLevel, Pin };
export { Drive } from './pin.js';

/** The variant's pins, and the volts on its analog inputs. */
export class Pins {
  /** The chip's. */
  readonly all: readonly Pin[];
  /** The parts' own. */
  readonly others: Pin[] = [];
  /** Emits the channel whose volts changed. */
  readonly voltsChanged = new Signal<number>();
  private readonly byName = new Map<string, Pin>();
  private readonly analogPins: readonly Pin[];
  private readonly volts: Float64Array;
  /** By channel: the part that drives it, and how to ask that for a voltage that moves. */
  private readonly owners: (string | undefined)[] = [];
  private readonly sources: ((() => number) | undefined)[];

  constructor(
    variant: Variant,
    readonly vref: number,
    private readonly keeper: StateKeeper,
  ) {
    const cells = keeper.keep(new Uint8Array(variant.pins.length * Cell.Count));
    this.all = variant.pins.map((declaration, index) => new Pin(declaration, cells, index * Cell.Count));
    for (const pin of this.all) for (const name of [pin.name, ...pin.aliases]) this.byName.set(name, pin);
    this.volts = keeper.keep(new Float64Array(variant.analogChannels));
    this.sources = Array.from(this.volts, () => undefined);
    this.analogPins = Array.from(this.volts, (_, channel) => this.get(`ACH${channel}`));
  }

  /** Makes a pin of a part's own. */
  add(name: string, rest: Level): void {
    const pin = new Pin({ name, aliases: [], rest }, this.keeper.keep(new Uint8Array(Cell.Count)), 0);
    this.others.push(pin);
    this.alias(name, pin);
  }

  alias(name: string, pin: Pin): void {
    this.byName.set(name.toUpperCase(), pin);
  }

  /** By its port name or a special function's, in any letter case. */
  find(name: string): Pin | undefined {
    return this.byName.get(name.toUpperCase());
  }

  get(name: string): Pin {
    const pin = this.find(name);
    if (!pin) throw unknownName('pin', name, this.byName.keys());
    return pin;
  }

  /** Takes `ACH3`, `3` or the name of its pin. */
  channel(name: string): number {
    const pin = this.find(expandChannel(name));
    const channel = pin ? this.analogPins.indexOf(pin) : -1;
    if (channel >= 0) return channel;
    const last = this.analogPins.length - 1;
    throw new InputError(`unknown analog input ${JSON.stringify(name)}; this chip has ACH0 to ACH${last}`);
  }

  voltsOn(channel: number): number {
    return this.sources[channel]?.() ?? this.volts[channel];
  }

  /** Whether its volts can change with no `voltsChanged`. */
  moves(channel: number): boolean {
    return channel < this.sources.length && this.sources[channel] !== undefined;
  }

  /** Gives an analog input to a part. */
  claim(channel: number, part: string): void {
    this.requireUnclaimed(this.analogPins[channel]);
    if (this.analogPins[channel].boardLevel !== 'z')
      throw new InputError(`ACH${channel} is set already, as a pin or an analog input`);
    this.owners[channel] = part;
  }

  requireUnclaimed(pin: Pin): void {
    const channel = this.analogPins.indexOf(pin);
    const owner = channel < 0 ? undefined : this.owners[channel];
    if (owner !== undefined) throw new InputError(`ACH${channel} is driven by the part ${owner}`);
  }

  follow(channel: number, volts: () => number): void {
    this.sources[channel] = volts;
  }

  /** An analog input is a port pin too: it reads high from half of VREF. */
  setVolts(channel: number, volts: number): void {
    this.storeVolts(channel, volts);
    this.analogPins[channel].driveFromBoard(volts >= this.vref / 2 ? 1 : 0);
  }

  /** Drives a pin from the board. An analog input goes to VREF or to ground with it. */
  setLevel(pin: Pin, level: BoardLevel): void {
    const channel = this.analogPins.indexOf(pin);
    if (channel >= 0) this.storeVolts(channel, level === 1 ? this.vref : 0);
    pin.driveFromBoard(level);
  }

  private storeVolts(channel: number, volts: number): void {
    this.volts[channel] = volts;
    this.voltsChanged.emit(channel);
  }
}
