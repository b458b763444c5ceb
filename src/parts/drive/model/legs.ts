/** Sets of the inverter's legs, with a bit for each phase. */
import { AXES } from './vectors.js';

export const enum Legs {
  All = 0b111,
  /** Moves the second of two sets that share a number onto the first. */
  Shift = 3,
}

/** For a table by sets of legs. V8 takes an array's place as a constant only if it is longer than 64 bytes. */
export const TABLE_LENGTH = 16;

export function hasSeveral(legs: number): boolean {
  return (legs & (legs - 1)) !== 0;
}

/** By the set that holds only that leg. */
const AXIS_X = Float64Array.from({ length: TABLE_LENGTH }, (_, leg) => AXES.at(leg >> 1)?.x ?? 0);
const AXIS_Y = Float64Array.from({ length: TABLE_LENGTH }, (_, leg) => AXES.at(leg >> 1)?.y ?? 0);

/** What a vector has along the phase of one leg. */
export function along(leg: number, x: number, y: number): number {
  return AXIS_X[leg & Legs.All] * x + AXIS_Y[leg & Legs.All] * y;
}

/** The states, up to `most`, until a diode's current has fallen to zero. `change` is that of one state. */
export function statesToZero(forward: number, change: number, most: number): number {
  return change >= 0 || forward > -change * most ? most : Math.max(1, Math.ceil(forward / -change)) | 0;
}
