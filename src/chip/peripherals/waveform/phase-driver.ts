import type { StateKeeper } from '../../state.js';

/** Which of a phase's outputs is active, as the two pins' bits in port 6. */
export const enum Side {
  Neither = 0b00,
  Negative = 0b01,
  Positive = 0b10,
}

/**
 * One phase: its compare signal, and the dead time that follows each edge of it. It needs no alarm to stay
 * right, so long as `outputsAt` is called before each new plan and each new dead time.
 */
export class PhaseDriver {
  readonly state: {
    side: Side;
    /** When the dead time ends, and `side` reaches its pin. */
    liveAt: number;
    risesAt: number;
    fallsAt: number;
  };

  constructor(keeper: StateKeeper) {
    this.state = keeper.keep({ side: Side.Neither, liveAt: 0, risesAt: Infinity, fallsAt: Infinity });
  }

  /** Both outputs are inactive until the next plan. */
  turnOff(): void {
    this.state.side = Side.Neither;
    this.state.liveAt = 0;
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

  private turnTo(side: Side, liveAt: number): void {
    if (side === this.state.side) return;
    this.state.side = side;
    this.state.liveAt = liveAt;
  }
}
