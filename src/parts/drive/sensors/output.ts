import type { Board, Level, Wire } from '../../part.js';
import type { Leeway } from './leeway.js';

/** A sensor's output, which a fault can make stick at what it last gave. */
export interface Output {
  /** Its pin, by the port's name. */
  readonly pin: string;
  /** What the board file calls it, and what it is part of. */
  readonly names: readonly string[];
  readonly stuck: boolean;
  stick(stuck: boolean): void;
}

/** Something that drives pins from the plant. It never moves the anchor, so it changes nothing of the physics. */
export interface Sensor {
  /** The first state from `now` at which `update` has work, if one comes in the step. Times count from the anchor. */
  predict(now: number): number;
  update(now: number): void;
  /** To what it can bear without being asked, if it can say. */
  narrow(leeway: Leeway): void;
}

export class PinOutput implements Output {
  readonly pin: string;
  private readonly state: { level: Level; stuck: boolean };

  constructor(
    board: Board,
    private readonly wire: Wire,
    readonly names: readonly string[],
  ) {
    this.pin = wire.name;
    this.state = board.keep({ level: 0, stuck: false });
  }

  get stuck(): boolean {
    return this.state.stuck;
  }

  set(isHigh: boolean): void {
    this.state.level = isHigh ? 1 : 0;
    if (!this.state.stuck) this.wire.drive(this.state.level);
  }

  stick(stuck: boolean): void {
    this.state.stuck = stuck;
    if (!stuck) this.wire.drive(this.state.level);
  }
}
