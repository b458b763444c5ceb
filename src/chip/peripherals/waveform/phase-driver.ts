import { Edge } from '../../pins/timetable.js';
import type { Timetable } from '../../pins/timetable.js';
import type { StateKeeper } from '../../state.js';

/** Which of a phase's outputs is active, as the two pins' bits in port 6. */
const enum Side {
  Neither = 0b00,
  Negative = 0b01,
  Positive = 0b10,
}

/** Longer than any carrier period. */
const LONGEST_PLAN = 1 << 20;

/** From 0 to `most`. */
function statesTo(time: number, now: number, most: number): number {
  const states = time - now;
  return states <= 0 ? 0 : states < most ? states | 0 : most;
}

/** The pin with this mask, if any, is active from `on` until `off`. Only the edges between 0 and `last` are listed. */
function addPulse(timetable: Timetable, pin: number, on: number, off: number, last: number): void {
  if (pin === 0 || on >= off) return;
  const { edges } = timetable;
  const bit = 31 - Math.clz32(pin);
  if (on > 0) edges[timetable.count++] = (on << Edge.TimeShift) | Edge.TurnsOn | bit;
  if (off < last) edges[timetable.count++] = (off << Edge.TimeShift) | bit;
}

/**
 * One phase: its compare signal, and the dead time that follows each edge of it. It needs no alarm to stay
 * right, so long as `outputsAt` is called before each new plan and each new dead time.
 */
export class PhaseDriver {
  private readonly state: {
    side: Side;
    /** When the dead time ends, and `side` reaches its pin. */
    liveAt: number;
    risesAt: number;
    fallsAt: number;
  };

  constructor(
    keeper: StateKeeper,
    private readonly phase: number,
  ) {
    this.state = keeper.keep({ side: Side.Neither, liveAt: 0, risesAt: Infinity, fallsAt: Infinity });
  }

  /** Both outputs are inactive until the next plan. */
  turnOff(): void {
    this.state.side = Side.Neither;
    this.hold();
  }

  /** The compare signal stays as it is until the next plan. */
  hold(): void {
    this.state.risesAt = Infinity;
    this.state.fallsAt = Infinity;
  }

  /** The compare signal is high from `from` until `to`. */
  plan(now: number, from: number, to: number, deadTime: number): void {
    this.turnTo(from <= now && now < to ? Side.Positive : Side.Negative, now + deadTime);
    this.state.risesAt = now < from && from < to ? from : Infinity;
    this.state.fallsAt = now < to && from < to ? to : Infinity;
  }

  outputsAt(now: number, deadTime: number): number {
    const { state } = this;
    if (state.risesAt <= now) {
      this.turnTo(Side.Positive, state.risesAt + deadTime);
      state.risesAt = Infinity;
    }
    if (state.fallsAt <= now) {
      this.turnTo(Side.Negative, state.fallsAt + deadTime);
      state.fallsAt = Infinity;
    }
    return state.liveAt <= now ? state.side : Side.Neither;
  }

  nextChange(now: number): number {
    const { liveAt, risesAt, fallsAt } = this.state;
    const edge = risesAt < fallsAt ? risesAt : fallsAt;
    return now < liveAt && liveAt < edge ? liveAt : edge;
  }

  /** Straight after `outputsAt(now)`: what it will give from then to just before `end`, on a set of pins. */
  listEdges(now: number, end: number, deadTime: number, pins: number, timetable: Timetable): void {
    const { side, liveAt, risesAt, fallsAt } = this.state;
    const last = statesTo(end, now, LONGEST_PLAN);
    const rises = statesTo(risesAt, now, last);
    const falls = statesTo(fallsAt, now, last);
    const negative = (Side.Negative << (2 * this.phase)) & pins;
    const positive = (Side.Positive << (2 * this.phase)) & pins;
    let pin = (side << (2 * this.phase)) & pins;
    let live = statesTo(liveAt, now, last);
    if (rises < last) {
      addPulse(timetable, pin, live, rises, last);
      pin = positive;
      live = rises + deadTime;
    }
    if (falls < last) {
      addPulse(timetable, pin, live, falls, last);
      pin = negative;
      live = falls + deadTime;
    }
    addPulse(timetable, pin, live, last, last);
  }

  private turnTo(side: Side, liveAt: number): void {
    if (side === this.state.side) return;
    this.state.side = side;
    this.state.liveAt = liveAt;
  }
}
