import type { Board } from '../../part.js';
import { States } from '../model/moment.js';
import type { Plant } from '../model/plant.js';
import { TURN } from '../model/vectors.js';
import type { Leeway } from './leeway.js';
import type { Sensor } from './output.js';

/** When `speed·t + acceleration·t²/2` first reaches a distance that is not negative; Infinity if it turns back. */
function timeToGo(distance: number, speed: number, acceleration: number): number {
  // This form of the root has no cancellation, and holds without acceleration too.
  const mean = (speed + Math.sqrt(speed * speed + 2 * acceleration * distance)) / 2;
  if (mean > 0) return distance / mean;
  return distance === 0 && acceleration > 0 ? 0 : Infinity;
}

/** Cuts a turn of the shaft into sectors. Within a step the angle is a parabola in time, so each edge is a root. */
export class PositionSensor implements Sensor {
  private readonly state: { sector: number };

  /** `offset` is the position, in sectors, at which the shaft's angle is 0. */
  constructor(
    board: Board,
    private readonly plant: Plant,
    private readonly sectorsPerTurn: number,
    private readonly offset: number,
    private readonly show: (sector: number) => void,
  ) {
    this.state = board.keep({ sector: Math.floor(this.positionAt(0)) });
    show(this.state.sector);
  }

  predict(now: number): number {
    const { anchor, slopes, state, secondsPerState } = this.plant;
    const within = this.positionAt(now) - this.state.sector;
    if (within < 0 || within >= 1) return now;
    if (state.span === States.Never) return States.Never;
    const scale = this.sectorsPerTurn / TURN;
    const acceleration = scale * slopes.speed;
    const speed = scale * anchor.speed + acceleration * now * secondsPerState;
    const seconds = Math.min(
      timeToGo(1 - within, speed, acceleration),
      timeToGo(within, -speed, -acceleration),
    );
    return Math.min(now + Math.max(1, Math.ceil(seconds / secondsPerState)), States.Never) | 0;
  }

  update(now: number): void {
    const { state } = this;
    const sector = Math.floor(this.positionAt(now));
    while (state.sector !== sector) {
      state.sector += Math.sign(sector - state.sector);
      this.show(state.sector);
    }
  }

  narrow(leeway: Leeway): void {
    leeway.close();
  }

  private positionAt(now: number): number {
    const { anchor, slopes, state, secondsPerState } = this.plant;
    const seconds = state.span === States.Never ? 0 : now * secondsPerState;
    const turns = anchor.turns + seconds * (slopes.turns + (seconds * slopes.speed) / (2 * TURN));
    return this.offset + this.sectorsPerTurn * turns;
  }
}
