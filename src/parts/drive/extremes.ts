import { phaseCurrent } from './model/equations.js';
import { along } from './model/legs.js';
import type { Plant } from './model/plant.js';
import { PHASES } from './model/vectors.js';
import { SIGNALS, SIGNAL_NAMES } from './signals.js';

const COUNT = SIGNAL_NAMES.length;
const NONE = new Float64Array(2 * COUNT).fill(Infinity).fill(-Infinity, COUNT);
const [SPEED, TORQUE, CURRENT1, CURRENT_PEAK, BUS_VOLTAGE, BUS_CURRENT, TERMINAL1] = (
  ['speed', 'torque', 'current1', 'currentPeak', 'busVoltage', 'busCurrent', 'terminal1'] as const
).map((name) => SIGNAL_NAMES.indexOf(name));
/** The signals that `noteBasic` leaves out, a bit for each. */
const DERIVED = (1 << CURRENT_PEAK) | (1 << BUS_CURRENT) | (0b111 << TERMINAL1);

/** The places in what `noteBasic` is given. */
export const enum Figure {
  CurrentX,
  CurrentY,
  Speed,
  Torque,
  Bus,
}

/** The least and the greatest that each signal has been at an anchor, in SI units. They are no part of the state. */
export class Extremes {
  /** A bit for each signal that is looked at. With none, nothing is noted. */
  wanted: number = 0;
  /** They count from just after this state. */
  since: number = 0;
  /** Each signal's least, and after those each one's greatest. */
  private readonly values = NONE.slice();
  private readonly marked = NONE.slice();

  get areBasic(): boolean {
    return (this.wanted & DERIVED) === 0;
  }

  least(index: number): number {
    return this.values[index];
  }

  most(index: number): number {
    return this.values[COUNT + index];
  }

  clear(now: number): void {
    this.since = now;
    this.values.set(NONE);
    this.mark();
  }

  mark(): void {
    this.marked.set(this.values);
  }

  rewind(): void {
    this.values.set(this.marked);
  }

  /** Straight after `Plant.move`, which has left the equations at the anchor. */
  note(plant: Plant): void {
    const { anchor, equations, mode } = plant;
    const { wanted } = this;
    this.widen(SPEED, anchor.speed);
    this.widen(TORQUE, equations.motor.torque);
    this.widen(BUS_VOLTAGE, anchor.bus);
    for (let leg = 0; leg < PHASES; leg++)
      this.widen(CURRENT1 + leg, (mode.floating >> leg) & 1 ? 0 : phaseCurrent(anchor, leg));
    if ((wanted >> CURRENT_PEAK) & 1) this.widen(CURRENT_PEAK, SIGNALS.currentPeak.read(plant, anchor));
    if ((wanted >> BUS_CURRENT) & 1) this.widen(BUS_CURRENT, SIGNALS.busCurrent.read(plant, anchor));
    for (let leg = 0; wanted >> TERMINAL1 !== 0 && leg < PHASES; leg++)
      this.widen(TERMINAL1 + leg, equations.terminal(anchor, leg));
  }

  /** For an anchor at which no leg floats. */
  readonly noteBasic = (figures: Float64Array): void => {
    const x = figures[Figure.CurrentX];
    const y = figures[Figure.CurrentY];
    this.widen(CURRENT1, along(0b001, x, y));
    this.widen(CURRENT1 + 1, along(0b010, x, y));
    this.widen(CURRENT1 + 2, along(0b100, x, y));
    this.widen(SPEED, figures[Figure.Speed]);
    this.widen(TORQUE, figures[Figure.Torque]);
    this.widen(BUS_VOLTAGE, figures[Figure.Bus]);
  };

  private widen(index: number, value: number): void {
    const { values } = this;
    if (value < values[index]) values[index] = value;
    if (value > values[COUNT + index]) values[COUNT + index] = value;
  }
}
