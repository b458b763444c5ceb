import type { Unsubscribe } from '../../support/signal.js';
import type { Course, Onlooker } from './course.js';
import { phaseCurrent } from './model/equations.js';
import { PHASES } from './model/vectors.js';
import { SIGNALS, SIGNAL_NAMES } from './signals.js';

const COUNT = SIGNAL_NAMES.length;
const NO_EXTREMES = new Float64Array(2 * COUNT).fill(Infinity).fill(-Infinity, COUNT);
const SIZES = SIGNAL_NAMES.map((name) => SIGNALS[name].dimension.units[SIGNALS[name].unit]);
const [SPEED, TORQUE, CURRENT1, CURRENT_PEAK, BUS_VOLTAGE, BUS_CURRENT, TERMINAL1] = (
  ['speed', 'torque', 'current1', 'currentPeak', 'busVoltage', 'busCurrent', 'terminal1'] as const
).map((name) => SIGNAL_NAMES.indexOf(name));

/**
 * The least and the greatest that each signal has been at an anchor, since `reset`. Keeping them here costs a scope
 * a fraction of what reading the values at each `changed` would. They are no part of the state.
 */
export class Peaks implements Onlooker {
  readonly names: readonly string[] = SIGNAL_NAMES;
  private watchers: number = 0;
  /** A bit for each signal that has been looked at. */
  private wanted: number = 0;
  private since: number = -1;
  /** Each signal's least, and after those each one's greatest. */
  private readonly extremes = NO_EXTREMES.slice();
  private readonly atBase = NO_EXTREMES.slice();

  constructor(private readonly course: Course) {}

  /** While nobody watches, nothing is noted. */
  watch(index: number): Unsubscribe {
    this.wanted |= 1 << index;
    this.watchers++;
    this.course.onlooker = this;
    return () => {
      if (--this.watchers === 0) this.course.onlooker = undefined;
    };
  }

  least(index: number): number {
    this.course.catchUp();
    return this.extremes[index] / SIZES[index];
  }

  most(index: number): number {
    this.course.catchUp();
    return this.extremes[COUNT + index] / SIZES[index];
  }

  reset(): void {
    this.course.catchUp();
    this.since = this.course.anchorAt;
    this.extremes.set(NO_EXTREMES);
    this.atBase.set(NO_EXTREMES);
  }

  marked(): void {
    this.atBase.set(this.extremes);
  }

  rewound(): void {
    this.extremes.set(this.atBase);
  }

  /** Straight after `move`, which has left the equations at the anchor. A loop would not be inlined. */
  moved(): void {
    const { plant } = this.course;
    if (this.course.anchorAt <= this.since) return;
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

  private widen(index: number, value: number): void {
    const { extremes } = this;
    if (value < extremes[index]) extremes[index] = value;
    if (value > extremes[COUNT + index]) extremes[COUNT + index] = value;
  }
}
