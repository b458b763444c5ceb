import type { Plant } from '../model/plant.js';

/** A signal's pace at the anchor grows by less than this within the step. */
export const PACE_MARGIN = 2;

/** Keeps rounding from ever letting the leeway pass what a sensor would not. */
const ROOM_USED = 0.99;

/** In rad/s, well short of rest and of running away. */
const SLOWEST = 1e-6;
const FASTEST = 1e4;

/** How far the plant may stray from a point before any sensor needs asking. That changes no answer, so it is not kept. */
export class Leeway {
  currentX: number = 0;
  currentY: number = 0;
  bus: number = 0;
  speed: number = 0;
  currentRoom: number = 0;
  busRoom: number = 0;
  speedRoom: number = 0;
  readonly reachPerState: number;

  constructor(private readonly plant: Plant) {
    this.reachPerState = PACE_MARGIN * plant.secondsPerState;
  }

  get isOpen(): boolean {
    return this.currentRoom > 0 && this.speedRoom > 0;
  }

  /** About the anchor, for the sensors to narrow. Within it the bus does not reverse, and the shaft keeps turning. */
  open(): void {
    const { anchor } = this.plant;
    this.currentX = anchor.currentX;
    this.currentY = anchor.currentY;
    this.bus = anchor.bus;
    this.speed = anchor.speed;
    this.currentRoom = Infinity;
    this.busRoom = anchor.bus;
    this.speedRoom = Math.min(Math.abs(anchor.speed) / 2 - SLOWEST, FASTEST - Math.abs(anchor.speed));
  }

  narrow(quantity: 'current' | 'bus' | 'speed', room: number): void {
    if (quantity === 'current') this.currentRoom = Math.min(this.currentRoom, ROOM_USED * room);
    else if (quantity === 'bus') this.busRoom = Math.min(this.busRoom, ROOM_USED * room);
    else this.speedRoom = Math.min(this.speedRoom, ROOM_USED * room);
  }

  close(): void {
    this.currentRoom = 0;
  }
}
