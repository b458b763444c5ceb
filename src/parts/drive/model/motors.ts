/** Every motor obeys L di/dt = u − Rs i − e. These give its L, its e and its torque. */
import type { Point } from './point.js';
import type { InductionSpec, MagnetSpec, MotorSpec } from './spec.js';
import { SIN_60, pointAlong } from './vectors.js';
import type { Vector } from './vectors.js';

/** `evaluate` leaves its results in the fields, so that a step allocates nothing. */
export interface Motor {
  readonly emf: Readonly<Vector>;
  /** The inverse of L, which is symmetric. */
  readonly inverse: { readonly xx: number; readonly xy: number; readonly yy: number };
  readonly torque: number;
  /** The least inductance, and the resistance that it works against. */
  readonly inductance: number;
  readonly resistance: number;
  /** The magnet's flux, or 0. */
  readonly flux: number;
  /** Also sets the rotor flux's rate in `slopes`. */
  evaluate(point: Point, slopes: Point): void;
}

/** In the inverse-Γ form, which has all the leakage on the stator's side. */
export class InductionMotor implements Motor {
  readonly emf: Vector = { x: 0, y: 0 };
  readonly inverse: Motor['inverse'];
  torque: number = 0;
  readonly inductance: number;
  readonly resistance: number;
  readonly flux: number = 0;
  private readonly polePairs: number;
  private readonly rotorResistance: number;
  private readonly rotorDecay: number;

  constructor({ polePairs, rs, rr, lls, llr, lm }: InductionSpec) {
    const coupling = lm / (lm + llr);
    this.polePairs = polePairs;
    this.rotorResistance = coupling * coupling * rr;
    this.rotorDecay = this.rotorResistance / (coupling * lm);
    this.inductance = lls + coupling * llr;
    this.resistance = rs + this.rotorResistance;
    this.inverse = { xx: 1 / this.inductance, xy: 0, yy: 1 / this.inductance };
  }

  evaluate({ currentX, currentY, fluxX, fluxY, speed }: Point, slopes: Point): void {
    slopes.fluxX = this.emf.x = this.emfAlong(currentX, fluxX, -fluxY, speed);
    slopes.fluxY = this.emf.y = this.emfAlong(currentY, fluxY, fluxX, speed);
    this.torque = this.torqueAt(currentX, currentY, fluxX, fluxY);
  }

  /** One axis of it, which is also the flux's rate. `turned` is that axis of the flux, turned by 90°. */
  emfAlong(current: number, flux: number, turned: number, speed: number): number {
    return this.rotorResistance * current - this.rotorDecay * flux + this.polePairs * speed * turned;
  }

  torqueAt(currentX: number, currentY: number, fluxX: number, fluxY: number): number {
    return 1.5 * this.polePairs * (fluxX * currentY - fluxY * currentX);
  }
}

/** −sin, made a trapezoid with flats of 120°. */
function trapezoid(turns: number): number {
  const fromTrough = turns - 0.25;
  const triangle = 12 * Math.abs(fromTrough - Math.round(fromTrough)) - 3;
  return Math.max(-1, Math.min(1, triangle));
}

class MagnetMotor implements Motor {
  readonly emf: Vector = { x: 0, y: 0 };
  readonly inverse = { xx: 0, xy: 0, yy: 0 };
  torque: number = 0;
  readonly inductance: number;
  readonly resistance: number;
  readonly flux: number;
  private readonly rotor: Vector = { x: 0, y: 0 };
  private readonly meanInverse: number;
  private readonly salientInverse: number;

  constructor(private readonly spec: MagnetSpec) {
    const { rs, ld, lq, flux } = spec;
    this.inductance = Math.min(ld, lq);
    this.resistance = rs;
    this.flux = flux;
    this.meanInverse = (1 / ld + 1 / lq) / 2;
    this.salientInverse = (1 / ld - 1 / lq) / 2;
  }

  evaluate({ currentX, currentY, speed, turns }: Point): void {
    const { rotor, emf, inverse, flux, meanInverse, salientInverse } = this;
    const { type, polePairs, ld, lq } = this.spec;
    const angle = polePairs * turns;
    pointAlong(angle, rotor);
    const cos2 = rotor.x * rotor.x - rotor.y * rotor.y;
    const sin2 = 2 * rotor.x * rotor.y;
    inverse.xx = meanInverse + salientInverse * cos2;
    inverse.xy = salientInverse * sin2;
    inverse.yy = meanInverse - salientInverse * cos2;

    // How the linkages change with the angle: the magnet's, and that of the current through dL/dθ.
    let magnetX = -flux * rotor.y;
    let magnetY = flux * rotor.x;
    if (type === 'bldc') {
      const second = trapezoid(angle - 1 / 3);
      const third = trapezoid(angle + 1 / 3);
      magnetX = (2 / 3) * flux * (trapezoid(angle) - (second + third) / 2);
      magnetY = (2 / 3) * flux * SIN_60 * (second - third);
    }
    const salientX = (ld - lq) * (cos2 * currentY - sin2 * currentX);
    const salientY = (ld - lq) * (cos2 * currentX + sin2 * currentY);

    emf.x = polePairs * speed * (magnetX + salientX);
    emf.y = polePairs * speed * (magnetY + salientY);
    this.torque =
      1.5 * polePairs * (currentX * (magnetX + salientX / 2) + currentY * (magnetY + salientY / 2));
  }
}

export function createMotor(spec: MotorSpec): Motor {
  return spec.type === 'induction' ? new InductionMotor(spec) : new MagnetMotor(spec);
}
