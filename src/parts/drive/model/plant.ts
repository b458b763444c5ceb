/**
 * The inverter, the motor and its load through time. The state is an anchor, which only a switch, an input or
 * the end of its own step moves. Looking steps from the anchor into scratch space, so it changes no bit.
 */
import { lowestBit } from '../../../support/numbers.js';
import { ALL_LEGS, Equations, hasSeveral, phaseCurrent } from './equations.js';
import type { Mode } from './equations.js';
import { copyMoment, firstMoment } from './moment.js';
import type { Moment } from './moment.js';
import { Point } from './point.js';
import type { PlantSpec } from './spec.js';
import { StepLimit } from './step-limit.js';
import { AXES, PHASES, TURN } from './vectors.js';

/** In amperes, volts, Vs or rad/s: less is rounding noise, or the tail of a decay that would never end. */
const NOTHING = 1e-9;
/** In rad/s. Only a load that nothing holds back gets here. */
const RUNAWAY_SPEED = (500_000 * TURN) / 60;

/** What the board does to the plant. Sets of legs have a bit for each phase. */
export interface Controls {
  /** The switches that have failed open, as in `gated`. */
  broken: number;
  /** The phases whose wire is cut. */
  open: number;
  brakeGated: boolean;
  brakeBroken: boolean;
  locked: boolean;
  loadTorque: number;
  supply: number;
}

export class Plant {
  /** Change these freely, and then call `moveTo`. */
  readonly controls: Controls;
  readonly mode: Mode;
  readonly anchor: Point;
  readonly slopes: Point;
  readonly equations: Equations;
  readonly secondsPerState: number;
  readonly state: Moment['state'];
  private readonly present: Moment = firstMoment();
  private readonly marked: Moment;
  private readonly limit: StepLimit;
  private readonly seen = new Point();
  private readonly seenSlopes = new Point();

  constructor(
    readonly spec: PlantSpec,
    statesPerSecond: number,
    keep: <State extends object>(state: State) => State,
  ) {
    const { motor, load, bus, start } = spec;
    this.controls = keep({
      broken: 0,
      open: 0,
      brakeGated: false,
      brakeBroken: false,
      locked: false,
      loadTorque: load.torque,
      supply: bus.supply,
    });
    this.marked = keep(firstMoment());
    this.mode = this.present.mode;
    this.anchor = this.present.anchor;
    this.slopes = this.present.slopes;
    this.state = this.present.state;
    this.anchor.speed = start.speed;
    this.anchor.turns = start.angle / motor.polePairs;
    this.anchor.bus = bus.supply;
    this.secondsPerState = 1 / statesPerSecond;
    this.equations = new Equations(spec, this.mode, this.secondsPerState);
    this.limit = new StepLimit(spec, this.equations.motor, statesPerSecond);
  }

  /** The legs whose switches both conduct. */
  get shorted(): number {
    const { conducting } = this;
    return conducting & (conducting >> PHASES);
  }

  private get conducting(): number {
    return this.state.gated & ~this.controls.broken;
  }

  /** Only what was marked is in snapshots. */
  mark(): void {
    copyMoment(this.present, this.marked);
  }

  rewind(): void {
    copyMoment(this.marked, this.present);
  }

  /** The plant at a time that is not past `until`. The result is good until the next look. */
  look(time: number): Point {
    const states = Math.max(0, time - this.state.time);
    if (states === 0 || this.state.until === Infinity) return this.anchor;
    this.equations.step(this.anchor, this.slopes, states, this.seen);
    return this.seen;
  }

  /** The equations, with the torque and the terminals of `point` ready to read. */
  evaluated(point: Point): Equations {
    this.equations.evaluate(point, this.seenSlopes);
    return this.equations;
  }

  /** Brings the anchor to `time` under the old controls, and goes on under the new. */
  moveTo(time: number): void {
    const { state, anchor } = this;
    if (state.failure !== '') {
      state.troubleAt = time;
      return;
    }
    if (time > state.time) {
      if (state.until !== Infinity) this.equations.step(anchor, this.slopes, time - state.time, anchor);
      state.time = time;
    }
    this.settleLink();
    this.settleLegs();
    this.settleShaft();
    this.equations.evaluate(anchor, this.slopes);
    if (this.mode.floating !== 0) this.startDiodes();
    this.planStep();
  }

  /**
   * For an edge at one switch's gate. Half of them only pass a current between a switch and the diode beside it,
   * which changes no voltage: those leave the anchor where it is, and return false.
   */
  turnOver(time: number, switchBit: number): boolean {
    const { mode, state } = this;
    state.gated ^= switchBit;
    const { conducting: upper } = this;
    const lower = upper >> PHASES;
    const bit = (switchBit | (switchBit >> PHASES)) & ALL_LEGS;
    const isDriven = ((upper ^ lower) & bit) !== 0;
    if ((upper & lower & bit) !== 0) state.troubleAt = time;
    else     if (
      (mode.floating & bit) === 0 &&
      (isDriven ? ((mode.high ^ upper) & bit) === 0 : this.diodeHolds(lowestBit(bit)))
    ) {
      mode.diodes = isDriven ? mode.diodes & ~bit : mode.diodes | bit;
      return false;
    }
    this.moveTo(time);
    return true;
  }

  /** Whether the diode on the side that a leg is at would carry its current to the end of the step. */
  private diodeHolds(leg: number): boolean {
    const { anchor, slopes, state } = this;
    const { x, y } = AXES[leg];
    const forward = (1 - 2 * ((this.mode.high >> leg) & 1)) * (x * anchor.currentX + y * anchor.currentY);
    const pace = Math.abs(x * slopes.currentX + y * slopes.currentY);
    return state.until !== Infinity && forward > pace * (state.until - state.time) * this.secondsPerState;
  }

  private settleLink(): void {
    const { mode, controls } = this;
    mode.braking = controls.brakeGated && !controls.brakeBroken;
    mode.supply = controls.supply;
    if (!this.spec.bus.link) this.anchor.bus = controls.supply;
  }

  /** A leg with no switch on passes its current to a diode, and floats once that has fallen to zero. */
  private settleLegs(): void {
    const { mode, anchor } = this;
    const { open } = this.controls;
    const { conducting } = this;
    const upper = conducting & ALL_LEGS;
    const driven = (upper ^ (conducting >> PHASES)) & ~open;
    let high = upper & driven;
    let diodes = 0;
    for (let left = ALL_LEGS & ~(driven | open | mode.floating); left !== 0; left &= left - 1) {
      const bit = left & -left;
      const current = phaseCurrent(anchor, lowestBit(bit));
      const side = current < 0 ? bit : 0;
      const hasCrossed = (mode.diodes & bit) !== 0 && (mode.high & bit) !== side;
      if (hasCrossed || Math.abs(current) < NOTHING) continue;
      diodes |= bit;
      high |= side;
    }
    const floating = ALL_LEGS & ~(driven | diodes);
    if (hasSeveral(floating)) {
      anchor.currentX = anchor.currentY = 0;
      diodes = 0;
    } else if (floating !== 0) {
      const leg = lowestBit(floating);
      const rest = phaseCurrent(anchor, leg);
      anchor.currentX -= rest * AXES[leg].x;
      anchor.currentY -= rest * AXES[leg].y;
    }
    mode.diodes = diodes;
    mode.floating = ALL_LEGS & ~(driven | diodes);
    mode.high = high & ~mode.floating;
  }

  private settleShaft(): void {
    const { mode, anchor, controls } = this;
    const { friction } = this.spec.load;
    mode.loadTorque = controls.loadTorque;
    mode.held = controls.locked;
    if (mode.held || anchor.speed * mode.friction < 0) anchor.speed = 0;
    if (friction === 0) return;
    let push = anchor.speed;
    if (push === 0) {
      push = this.evaluated(anchor).motor.torque - mode.loadTorque;
      mode.held ||= Math.abs(push) <= friction;
    }
    mode.friction = mode.held ? 0 : Math.sign(push) * friction;
  }

  /** A floating terminal that would pass a rail turns that rail's diode on. */
  private startDiodes(): void {
    const { mode, anchor, equations } = this;
    for (;;) {
      let worst = 0;
      let side = 0;
      let excess = NOTHING;
      for (let left = mode.floating & ~this.controls.open; left !== 0; left &= left - 1) {
        const volts = equations.terminal(anchor, lowestBit(left));
        const beyond = Math.max(volts - anchor.bus, -volts);
        if (beyond <= excess) continue;
        excess = beyond;
        worst = left & -left;
        side = volts > 0 ? worst : 0;
      }
      if (worst === 0) return;
      mode.floating &= ~worst;
      mode.diodes |= worst;
      mode.high |= side;
      equations.evaluate(anchor, this.slopes);
    }
  }

  /** The step ends at its limit, or where a diode's current or a rubbing shaft is about to reach zero. */
  private planStep(): void {
    const { state, mode, anchor, slopes } = this;
    const limit = this.limit.at(anchor);
    const isFinite = Number.isFinite(slopes.currentX + slopes.currentY + slopes.speed + slopes.bus);
    if (!(limit >= 1 && isFinite && Math.abs(anchor.speed) < RUNAWAY_SPEED)) {
      this.fail();
      return;
    }
    let seconds = slopes.speed * mode.friction < 0 ? -anchor.speed / slopes.speed : Infinity;
    for (let leg = 0; mode.diodes !== 0 && leg < PHASES; leg++) {
      if (((mode.diodes >> leg) & 1) === 0) continue;
      const rate = phaseCurrent(slopes, leg);
      if ((mode.high >> leg) & 1 ? rate > 0 : rate < 0) {
        seconds = Math.min(seconds, -phaseCurrent(anchor, leg) / rate);
      }
    }
    const states = seconds === Infinity ? limit : Math.ceil(seconds / this.secondsPerState);
    state.until = this.isAtRest() ? Infinity : state.time + Math.max(1, Math.min(limit, states));
  }

  private isAtRest(): boolean {
    const { anchor, slopes } = this;
    if (Math.abs(anchor.speed) >= NOTHING) return false;
    const electrical = Math.abs(slopes.currentX) + Math.abs(slopes.currentY) + Math.abs(slopes.bus);
    // The rates of a fast circuit carry more noise than its values.
    const rest = Math.abs(slopes.fluxX) + Math.abs(slopes.fluxY) + Math.abs(slopes.speed) + electrical / 1e3;
    return rest < NOTHING;
  }

  /** All stays as it is, but for numbers that are none. */
  private fail(): void {
    const { anchor, state } = this;
    const rpm = Math.round((anchor.speed * 60) / TURN);
    const keys = Object.keys(anchor) as (keyof Point)[];
    if (!Number.isFinite(rpm) || Math.abs(anchor.speed) < RUNAWAY_SPEED / 10) {
      state.failure = 'it changes too fast to follow; check the inertia, the inductances and the supply';
    } else state.failure = `the shaft has run away to ${rpm} rpm; check the load, the inertia and the supply`;
    for (const key of keys) {
      if (!Number.isFinite(anchor[key])) anchor[key] = 0;
      this.slopes[key] = 0;
    }
    state.until = Infinity;
    state.troubleAt = state.time;
  }
}
