import type { Unsubscribe } from '../../support/signal.js';
import type { Course } from './course.js';
import { SIGNALS, SIGNAL_NAMES } from './signals.js';

const SIZES = SIGNAL_NAMES.map((name) => SIGNALS[name].dimension.units[SIGNALS[name].unit]);

/**
 * The least and the greatest that each signal has been since `reset`, in its own unit. Keeping them in the part costs
 * a scope a fraction of what reading the values at each `changed` would.
 */
export class Peaks {
  readonly names: readonly string[] = SIGNAL_NAMES;
  private readonly watchers: number[] = SIGNAL_NAMES.map(() => 0);

  constructor(private readonly course: Course) {}

  watch(index: number): Unsubscribe {
    this.count(index, 1);
    return () => this.count(index, -1);
  }

  least(index: number): number {
    this.course.catchUp();
    return this.course.extremes.least(index) / SIZES[index];
  }

  most(index: number): number {
    this.course.catchUp();
    return this.course.extremes.most(index) / SIZES[index];
  }

  reset(): void {
    this.course.clearExtremes();
  }

  private count(index: number, change: number): void {
    const { watchers, course } = this;
    if (course.extremes.wanted === 0) this.reset();
    watchers[index] += change;
    course.extremes.wanted = watchers.reduce((bits, count, bit) => bits | (Number(count > 0) << bit), 0);
  }
}
