import { Edge } from '../../pins/timetable.js';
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

/** A pin may still have to come on, and then each edge of the compare signal turns one off and the other on. */
const SLOTS = 5;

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
  listEdges(now: number, end: number, deadTime: number, pins: number, slots: number[]): void {
    const { state, phase } = this;
    const last = statesTo(end, now, LONGEST_PLAN);
    const live = statesTo(state.liveAt, now, last);
    const rises = statesTo(state.risesAt, now, last);
    const falls = statesTo(state.fallsAt, now, last);
    const sides = pins >> (2 * phase);
    const negative = 2 * phase;
    const positive = negative + 1;
    const first = SLOTS * phase;

    // The pulse of the present side, the positive one that follows a rise, and the negative one after a fall.
    const pin = state.side === Side.Positive ? positive : negative;
    const off = rises < falls ? rises : falls;
    const isPulse = (sides & state.side) !== 0 && live < off;
    slots[first] = isPulse && live > 0 ? (live << Edge.TimeShift) | Edge.TurnsOn | pin : Edge.None;
    slots[first + 1] = isPulse && off < last ? (off << Edge.TimeShift) | pin : Edge.None;
    const rose = rises + deadTime;
    const isHigh = (sides & Side.Positive) !== 0 && rose < falls;
    slots[first + 2] = isHigh ? (rose << Edge.TimeShift) | Edge.TurnsOn | positive : Edge.None;
    slots[first + 3] = isHigh && falls < last ? (falls << Edge.TimeShift) | positive : Edge.None;
    const fell = falls + deadTime;
    const isLow = (sides & Side.Negative) !== 0 && fell < last;
    slots[first + 4] = isLow ? (fell << Edge.TimeShift) | Edge.TurnsOn | negative : Edge.None;
  }

  private turnTo(side: Side, liveAt: number): void {
    if (side === this.state.side) return;
    this.state.side = side;
    this.state.liveAt = liveAt;
  }
}
