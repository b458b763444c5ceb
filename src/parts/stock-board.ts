import type { Timetable } from '../chip/pins/timetable.js';
import type { Alarm, Board, Wire } from './part.js';

/** Some wires whose edges a part works through by itself, so that the chip need not stop for each. */
export interface Forecast {
  /** Each wire's bit in a timetable. */
  readonly bits: readonly number[];
  /** Writes down what they will do from now on. */
  readonly tell: () => void;
}

/** What stock parts may use beyond what users' parts are promised. */
export interface StockBoard extends Board {
  /** A shorter way to `now`. */
  readonly clock: { readonly now: number };
  /** For up to eight wires. `outdated` is called when the timetable no longer holds. */
  forecast(wires: readonly Wire[], timetable: Timetable, outdated: () => void): Forecast;
  /** An alarm that only looks: it is in no snapshot, and a restore cancels it. */
  probe(handler: () => void): Alarm;
  onRestore(listener: () => void): void;
}
