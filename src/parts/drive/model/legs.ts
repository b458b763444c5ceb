/** Sets of the inverter's legs, with a bit for each phase. These run at every anchor, so they have no loops. */
import type { Point } from './point.js';

export const enum Legs {
  All = 0b111,
  /** Moves the second of two sets that share a number onto the first. */
  Shift = 3,
}

/** Not imported, so that V8 takes it as a constant. */
const SIN_60 = Math.sqrt(3) / 2;

export function hasSeveral(legs: number): boolean {
  return (legs & (legs - 1)) !== 0;
}

/** In amperes: less is rounding noise. */
const NO_CURRENT = 1e-9;

/** The legs whose current flows into the motor, and shifted up, those whose current comes out. */
export function flowing({ currentX, currentY }: Point): number {
  const second = SIN_60 * currentY - 0.5 * currentX;
  const third = -SIN_60 * currentY - 0.5 * currentX;
  return (
    (currentX >= NO_CURRENT ? 0b001 : currentX <= -NO_CURRENT ? 0b001_000 : 0) |
    (second >= NO_CURRENT ? 0b010 : second <= -NO_CURRENT ? 0b010_000 : 0) |
    (third >= NO_CURRENT ? 0b100 : third <= -NO_CURRENT ? 0b100_000 : 0)
  );
}

/** One object, since a fraction that is passed by itself has to be allocated. */
interface Pace {
  readonly anchor: Point;
  readonly slopes: Point;
  readonly secondsPerState: number;
}

/** The legs whose current would not reach zero in so many states, at its present pace in either direction. */
export function lasting({ anchor, slopes, secondsPerState }: Pace, states: number): number {
  const { currentX, currentY } = anchor;
  const seconds = states * secondsPerState;
  const x = seconds * slopes.currentX;
  const y = seconds * slopes.currentY;
  return (
    (Math.abs(currentX) > Math.abs(x) ? 0b001 : 0) |
    (Math.abs(SIN_60 * currentY - 0.5 * currentX) > Math.abs(SIN_60 * y - 0.5 * x) ? 0b010 : 0) |
    (Math.abs(SIN_60 * currentY + 0.5 * currentX) > Math.abs(SIN_60 * y + 0.5 * x) ? 0b100 : 0)
  );
}
