/** The seven numbers that are integrated, or their rates of change. */
export class Point {
  currentX: number = 0;
  currentY: number = 0;
  /** An induction motor's rotor flux. */
  fluxX: number = 0;
  fluxY: number = 0;
  /** Of the shaft, in rad/s. */
  speed: number = 0;
  /** Of the shaft, from where the magnet lies along phase 1. It never wraps. */
  turns: number = 0;
  bus: number = 0;
}

export function copyPoint(from: Point, to: Point): void {
  to.currentX = from.currentX;
  to.currentY = from.currentY;
  to.fluxX = from.fluxX;
  to.fluxY = from.fluxY;
  to.speed = from.speed;
  to.turns = from.turns;
  to.bus = from.bus;
}
