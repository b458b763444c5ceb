/**
 * The inverter, the motor and its load through time. The state is an anchor, which only a switch, an input or
 * the end of its own step moves. Looking steps from the anchor into scratch space, so it changes no bit.
 */
import { lowestBit } from '../../../support/numbers.js';
import { Equations, phaseCurrent } from './equations.js';
import type { Mode } from './equations.js';
import { Legs, flowing, hasSeveral, lasting } from './legs.js';
import { States, copyMoment, firstMoment } from './moment.js';
import type { Moment } from './moment.js';
import { Point } from './point.js';
import type { PlantSpec } from './spec.js';
import { StepLimit } from './step-limit.js';
import { AXES, TURN } from './vectors.js';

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
  /** Change these freely, and then call `obey`. */
  readonly controls: Controls;
  readonly mode: Mode;
  readonly anchor: Point;
  readonly slopes: Point;
  readonly equations: Equations;
  readonly secondsPerState: number;
  readonly state: Moment['state'];
  private readonly present: Moment = firstMoment();
  private readonly marked: Moment;
  /** The load has dry friction. */
  private readonly rubs: boolean;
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
    this.rubs = load.friction !== 0;
    this.secondsPerState = 1 / statesPerSecond;
    this.equations = new Equations(spec, this.mode, this.secondsPerState);
    this.limit = new StepLimit(spec, this.equations.motor, statesPerSecond);
  }

  /** The legs whose switches both conduct. */
  get shorted(): number {
    const conducting = this.state.gated & ~this.controls.broken;
    return conducting & (conducting >> Legs.Shift);
  }

  /** Only what was marked is in snapshots. */
  mark(): void {
    copyMoment(this.present, this.marked);
  }

  rewind(): void {
    copyMoment(this.marked, this.present);
  }

  /** The plant at a time that is not past its span. The result is good until the next look. */
  look(states: number): Point {
    if (states === 0 || this.state.span === States.Never) return this.anchor;
    this.equations.step(this.anchor, this.slopes, states, this.seen);
    return this.seen;
  }

  /** The equations, with the torque and the terminals of `point` ready to read. */
  evaluated(point: Point): Equations {
    this.equations.evaluate(point, this.seenSlopes);
    return this.equations;
  }

  /** Moves the anchor under the old controls, and goes on under the new. */
  obey(states: number): void {
    this.step(states);
    const { mode, controls, anchor } = this;
    if (this.state.failure === '') {
      mode.braking = controls.brakeGated && !controls.brakeBroken;
      mode.supply = controls.supply;
      mode.loadTorque = controls.loadTorque;
      mode.held = controls.locked;
      if (!this.spec.bus.link) anchor.bus = controls.supply;
      if (mode.held) anchor.speed = 0;
    }
    this.move(0);
  }

  /** The same while the controls are as they were. */
  move(states: number): void {
    const { state, anchor, mode } = this;
    if (state.failure !== '') {
      state.troubled = true;
      return;
    }
    this.step(states);
    const flows = flowing(anchor);
    this.settleLegs(flows);
    if (this.rubs) this.settleShaft();
    this.equations.evaluate(anchor, this.slopes);
    if (mode.floating !== 0) this.startDiodes();
    this.planStep(flows >> Legs.Shift);
  }

  /**
   * An edge at one switch's gate. Returns whether the anchor has to move: half of all edges only pass a current
   * between a switch and the diode beside it, which changes no voltage.
   */
  turnOver(switchBit: number): boolean {
    const { mode } = this;
    const upper = (this.state.gated ^= switchBit) & ~this.controls.broken;
    const lower = upper >> Legs.Shift;
    const leg = (switchBit | (switchBit >> Legs.Shift)) & Legs.All & ~mode.floating;
    const quiet = leg & ((upper ^ lower) & leg ? ~(mode.high ^ upper) : mode.holding & ~upper);
    mode.diodes = (mode.diodes & ~quiet) | (quiet & ~(upper | lower));
    return quiet === 0;
  }

  private step(states: number): void {
    if (states > 0 && this.state.span !== States.Never)
      this.equations.step(this.anchor, this.slopes, states, this.anchor);
  }

  /** A leg with no switch on passes its current to a diode, and floats once that has fallen to zero. */
  private settleLegs(flows: number): void {
    const { mode, state } = this;
    const { open, broken } = this.controls;
    const upper = state.gated & ~broken;
    const lower = upper >> Legs.Shift;
    const outward = flows >> Legs.Shift;
    const driven = (upper ^ lower) & Legs.All & ~open;
    const crossed = mode.diodes & (mode.high ^ outward);
    mode.diodes = (flows | outward) & Legs.All & ~(driven | open | mode.floating | crossed);
    mode.high = (upper & driven) | (outward & mode.diodes);
    mode.floating = Legs.All & ~(driven | mode.diodes);
    if (mode.floating !== 0) this.stopCurrents();
    if ((upper & lower) !== 0) state.troubled = true;
  }

  /** Of the legs that float. */
  private stopCurrents(): void {
    const { mode, anchor } = this;
    if (hasSeveral(mode.floating)) {
      anchor.currentX = anchor.currentY = 0;
      mode.floating |= mode.diodes;
      mode.high &= ~mode.diodes;
      mode.diodes = 0;
      return;
    }
    const leg = lowestBit(mode.floating);
    const rest = phaseCurrent(anchor, leg);
    anchor.currentX -= rest * AXES[leg].x;
    anchor.currentY -= rest * AXES[leg].y;
  }

  private settleShaft(): void {
    const { mode, anchor, controls } = this;
    const { friction } = this.spec.load;
    mode.held = controls.locked;
    if (mode.held || anchor.speed * mode.friction < 0) anchor.speed = 0;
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

  /** `outward` has the legs whose current comes out of the motor. */
  private planStep(outward: number): void {
    const { state, mode, anchor, slopes } = this;
    let states = this.limit.at(anchor);
    const isFinite = Number.isFinite(slopes.currentX + slopes.currentY + slopes.speed + slopes.bus);
    const speed = Math.abs(anchor.speed);
    if (!(states >= 1 && isFinite && speed < RUNAWAY_SPEED)) {
      this.fail();
      return;
    }
    const rightSide = ~(mode.high ^ outward);
    mode.holding = rightSide & lasting(this, states);
    if (this.rubs || (mode.diodes & ~mode.holding) !== 0) states = this.shorten(states, rightSide);
    state.span = states;
    if (speed < NOTHING && this.isAtRest()) {
      state.span = States.Never;
      mode.holding = 0;
    }
  }

  /** The step ends before its limit where a diode's current or a rubbing shaft is about to reach zero. */
  private shorten(limit: number, rightSide: number): number {
    const { mode, anchor, slopes, secondsPerState } = this;
    let seconds = slopes.speed * mode.friction < 0 ? -anchor.speed / slopes.speed : Infinity;
    for (let left = mode.diodes & ~mode.holding; left !== 0; left &= left - 1) {
      const leg = lowestBit(left);
      const rate = phaseCurrent(slopes, leg);
      if ((mode.high >> leg) & 1 ? rate > 0 : rate < 0) {
        seconds = Math.min(seconds, -phaseCurrent(anchor, leg) / rate);
      }
    }
    const states = Math.max(1, Math.min(limit, Math.ceil(seconds / secondsPerState))) | 0;
    if (states < limit) mode.holding = rightSide & lasting(this, states);
    return states;
  }

  private isAtRest(): boolean {
    const { slopes } = this;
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
    this.mode.holding = 0;
    state.span = States.Never;
    state.troubled = true;
  }
}
