import type { StockBoard } from '../../stock-board.js';
import { States } from '../model/moment.js';
import type { Plant } from '../model/plant.js';
import { Point, copyPoint } from '../model/point.js';
import { PACE_MARGIN } from './comparators.js';
import type { Comparators } from './comparators.js';
import type { Sensor } from './output.js';

/** Keeps rounding from ever letting the corridor pass what a comparator would not. */
const ROOM_USED = 0.99;

/**
 * Stands for the comparators of signals that follow the current, the bus or the speed. It remembers how far the plant
 * may stray before any of them needs asking. That changes no answer, so it is not kept.
 */
export class Corridor implements Sensor {
  private readonly all: Comparators[] = [];
  private readonly centre = new Point();
  private readonly room = { current: 0, bus: 0, speed: 0 };
  private readonly reachPerState: number;

  constructor(
    board: StockBoard,
    private readonly plant: Plant,
  ) {
    this.reachPerState = PACE_MARGIN * plant.secondsPerState;
    board.onRestore(() => this.close());
  }

  add(comparators: Comparators): void {
    this.all.push(comparators);
  }

  predict(now: number): number {
    const { centre, room } = this;
    const { anchor, slopes, state } = this.plant;
    const seconds = state.span * this.reachPerState;
    const current =
      Math.abs(anchor.currentX - centre.currentX) +
      Math.abs(anchor.currentY - centre.currentY) +
      seconds * (Math.abs(slopes.currentX) + Math.abs(slopes.currentY));
    const isInside =
      current < room.current &&
      Math.abs(anchor.bus - centre.bus) + seconds * Math.abs(slopes.bus) < room.bus &&
      Math.abs(anchor.speed - centre.speed) + seconds * Math.abs(slopes.speed) < room.speed;
    return isInside ? States.Never : this.ask(now);
  }

  update(now: number): void {
    this.close();
    for (const comparators of this.all) comparators.update(now);
  }

  private ask(now: number): number {
    const { room } = this;
    let next: number = States.Never;
    copyPoint(this.plant.anchor, this.centre);
    room.current = room.bus = room.speed = Infinity;
    for (const comparators of this.all) {
      const { follows } = comparators.signal;
      const own = ROOM_USED * comparators.room;
      if (follows === 'current') room.current = Math.min(room.current, own);
      else if (follows === 'bus') room.bus = Math.min(room.bus, own);
      else room.speed = Math.min(room.speed, own);
      next = Math.min(next, comparators.predict(now));
    }
    return next;
  }

  private close(): void {
    this.room.current = 0;
  }
}
