/** The winding, the shaft and the DC link, for one position of the switches and diodes. */
import { lowestBit } from '../../../support/numbers.js';
import { Legs, TABLE_LENGTH, along, hasSeveral } from './legs.js';
import { createMotor } from './motors.js';
import type { Motor } from './motors.js';
import { Point } from './point.js';
import type { PlantSpec } from './spec.js';
import { AXES, PHASES, TURN } from './vectors.js';
import type { Vector } from './vectors.js';

/** What holds between two anchors. A set of legs has a bit for each phase. */
export interface Mode {
  /** The legs that a switch or a diode holds at the upper rail. */
  high: number;
  /** The legs that carry no current. */
  floating: number;
  diodes: number;
  braking: boolean;
  /** The shaft is locked, or friction holds it. */
  held: boolean;
  /** Dry friction's torque, with the sign of the motion. */
  friction: number;
  loadTorque: number;
  supply: number;
}

/** The voltage vector for each volt of the bus, by the set of high legs. */
function switched(part: keyof Vector): Float64Array {
  return Float64Array.from({ length: TABLE_LENGTH }, (_, high) => {
    const axes = AXES.filter((_axis, leg) => (high >> leg) & 1);
    return (2 / 3) * axes.reduce((total, axis) => total + axis[part], 0);
  });
}

const SWITCHED_X = switched('x');
const SWITCHED_Y = switched('y');
const TURNS_PER_RADIAN = 1 / TURN;

export function switchedX(high: number): number {
  return SWITCHED_X[high & Legs.All];
}

export function switchedY(high: number): number {
  return SWITCHED_Y[high & Legs.All];
}

/** A phase's current, or its rate if `point` holds slopes. */
export function phaseCurrent(point: Point, leg: number): number {
  return along(1 << leg, point.currentX, point.currentY);
}

/** What the bridge draws from the link. */
export function busCurrent(point: Point, high: number): number {
  return 1.5 * (SWITCHED_X[high] * point.currentX + SWITCHED_Y[high] * point.currentY);
}

export class Equations {
  readonly motor: Motor;
  readonly rs: number;
  private readonly viscous: number;
  private readonly fan: number;
  private readonly inverseInertia: number;
  /** All 0 for a stiff bus. */
  private readonly inverseCapacitance: number;
  private readonly supplyConductance: number;
  private readonly brakeConductance: number;
  /** The terminal of a leg that floats alone, at the point last evaluated. */
  private floatingVolts: number = 0;
  private readonly trial = new Point();
  private readonly trialSlopes = new Point();

  constructor(
    { motor, load, bus }: PlantSpec,
    private readonly mode: Mode,
    private readonly secondsPerState: number,
  ) {
    this.motor = createMotor(motor);
    this.rs = motor.rs;
    this.viscous = load.viscous;
    this.fan = load.fan;
    this.inverseInertia = 1 / (motor.inertia + load.inertia);
    this.inverseCapacitance = 1 / (bus.link?.capacitance ?? Infinity);
    this.supplyConductance = 1 / (bus.link?.resistance ?? Infinity);
    this.brakeConductance = 1 / (bus.brakeResistance ?? Infinity);
  }

  evaluate(point: Point, slopes: Point): void {
    const { motor, mode } = this;
    const { speed, bus } = point;
    motor.evaluate(point, slopes);

    const { emf, inverse } = motor;
    const x = bus * SWITCHED_X[mode.high] - this.rs * point.currentX - emf.x;
    const y = bus * SWITCHED_Y[mode.high] - this.rs * point.currentY - emf.y;
    slopes.currentX = inverse.xx * x + inverse.xy * y;
    slopes.currentY = inverse.xy * x + inverse.yy * y;
    if (mode.floating !== 0) this.float(slopes);

    slopes.speed = mode.held ? 0 : this.speedRate(motor.torque, speed, this.steadyLoad);
    slopes.turns = this.turnsRate(speed);
    slopes.bus = this.busRate(bus, busCurrent(point, mode.high), mode.supply, this.braking);
  }

  /** What the load takes whatever its speed. */
  get steadyLoad(): number {
    return this.mode.loadTorque + this.mode.friction;
  }

  /** The brake's conductance, while it is on. */
  get braking(): number {
    return this.mode.braking ? this.brakeConductance : 0;
  }

  speedRate(torque: number, speed: number, steadyLoad: number): number {
    return (
      (torque - (steadyLoad + (this.viscous + this.fan * Math.abs(speed)) * speed)) * this.inverseInertia
    );
  }

  turnsRate(speed: number): number {
    return speed * TURNS_PER_RADIAN;
  }

  /** `drawn` is the bridge's current. */
  busRate(bus: number, drawn: number, supply: number, braking: number): number {
    const charging = supply > bus ? (supply - bus) * this.supplyConductance : 0;
    return (charging - bus * braking - drawn) * this.inverseCapacitance;
  }

  /** One step of Heun's method. `to` may be `from`. */
  step(from: Point, slopes: Point, states: number, to: Point): void {
    const { trial, trialSlopes } = this;
    const seconds = states * this.secondsPerState;
    trial.currentX = from.currentX + seconds * slopes.currentX;
    trial.currentY = from.currentY + seconds * slopes.currentY;
    trial.fluxX = from.fluxX + seconds * slopes.fluxX;
    trial.fluxY = from.fluxY + seconds * slopes.fluxY;
    trial.speed = from.speed + seconds * slopes.speed;
    trial.turns = from.turns + seconds * slopes.turns;
    trial.bus = from.bus + seconds * slopes.bus;
    this.evaluate(trial, trialSlopes);
    const half = seconds / 2;
    to.currentX = from.currentX + half * (slopes.currentX + trialSlopes.currentX);
    to.currentY = from.currentY + half * (slopes.currentY + trialSlopes.currentY);
    to.fluxX = from.fluxX + half * (slopes.fluxX + trialSlopes.fluxX);
    to.fluxY = from.fluxY + half * (slopes.fluxY + trialSlopes.fluxY);
    to.speed = from.speed + half * (slopes.speed + trialSlopes.speed);
    to.turns = from.turns + half * (slopes.turns + trialSlopes.turns);
    to.bus = from.bus + half * (slopes.bus + trialSlopes.bus);
    // The bridge's diodes keep the link from reversing.
    if (to.bus < 0) to.bus = 0;
  }

  /** A motor terminal's volts above the lower rail. `point` must be the one last evaluated. */
  terminal(point: Point, leg: number): number {
    const { high, floating } = this.mode;
    if (((floating >> leg) & 1) === 0) return ((high >> leg) & 1) * point.bus;
    if (!hasSeveral(floating)) return this.floatingVolts;
    if (floating !== Legs.All) {
      const tied = lowestBit(~floating);
      return ((high >> tied) & 1) * point.bus + this.phaseEmf(leg) - this.phaseEmf(tied);
    }
    // Nothing ties the star point. A sensing divider would pull it down until a lower diode caught a terminal.
    let lowest = Infinity;
    for (let other = 0; other < PHASES; other++) lowest = Math.min(lowest, this.phaseEmf(other));
    return this.phaseEmf(leg) - lowest;
  }

  private phaseEmf(leg: number): number {
    return AXES[leg].x * this.motor.emf.x + AXES[leg].y * this.motor.emf.y;
  }

  /** A floating terminal takes whatever voltage keeps its current at zero. */
  private float(slopes: Point): void {
    if (hasSeveral(this.mode.floating)) {
      slopes.currentX = slopes.currentY = 0;
      return;
    }
    const leg = lowestBit(this.mode.floating);
    const axis = AXES[leg];
    const { inverse } = this.motor;
    const x = inverse.xx * axis.x + inverse.xy * axis.y;
    const y = inverse.xy * axis.x + inverse.yy * axis.y;
    const push = -phaseCurrent(slopes, leg) / (axis.x * x + axis.y * y);
    slopes.currentX += push * x;
    slopes.currentY += push * y;
    this.floatingVolts = 1.5 * push;
  }
}
