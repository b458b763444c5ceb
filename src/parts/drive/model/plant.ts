/**
 * The inverter, the motor and its load through time. The state is an anchor, which only a switch, an input or
 * the end of its own step moves. Looking steps from the anchor into scratch space, so it changes no bit.
 */
import { lowestBit } from '../../../support/numbers.js';
import { Equations, phaseCurrent } from './equations.js';
import type { Mode } from './equations.js';
import { Legs, along, hasSeveral, statesToZero } from './legs.js';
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
  readonly limit: StepLimit;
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

  /** Every leg conducts, every switch obeys, and the shaft is free. */
  get isOrdinary(): boolean {
    const { mode, controls } = this;
    return (
      (mode.floating | controls.broken | controls.open) === 0 &&
      !mode.held &&
      this.state.span !== States.Never
    );
  }

  /** Only what was marked is in snapshots. */
  readonly mark = (): void => {
    copyMoment(this.present, this.marked);
  };

  rewind(): void {
    copyMoment(this.marked, this.present);
  }

  /** The plant at a time that is not past its span. The result is good until the next look. */
  readonly look = (states: number): Point => {
    if (states === 0 || this.state.span === States.Never) return this.anchor;
    this.equations.step(this.anchor, this.slopes, states, this.seen);
    return this.seen;
  };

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
  readonly move = (states: number): void => {
    const { state, anchor, mode } = this;
    if (state.failure !== '') {
      state.troubled = true;
      return;
    }
    this.step(states);
    this.settleLegs();
    if (this.rubs) this.settleShaft();
    this.equations.evaluate(anchor, this.slopes);
    if (mode.floating !== 0) this.startDiodes();
    this.planStep();
  };

  /**
   * An edge at one switch's gate, so many states after the anchor. Returns whether the anchor has to move there: half
   * of all edges only pass a current between a switch and the diode beside it, which changes no voltage.
   */
  turnOver(switchBit: number, states: number): boolean {
    const { mode } = this;
    const upper = (this.state.gated ^= switchBit) & ~this.controls.broken;
    const leg = (switchBit | (switchBit >> Legs.Shift)) & Legs.All & ~mode.floating;
    if (((upper ^ (upper >> Legs.Shift)) & leg) === 0)
      return (upper & leg) !== 0 || !this.passToDiode(leg, states);
    if (((mode.high ^ upper) & leg) !== 0) return true;
    mode.diodes &= ~leg;
    return false;
  }

  /** To the one on the side that the leg is at, if that would carry its current beyond `states`. */
  private passToDiode(leg: number, states: number): boolean {
    const { mode, state } = this;
    if (leg === 0 || state.span === States.Never || this.forward(this.anchor, leg) < NOTHING) return false;
    const lasts = this.diodeLasts(leg, state.span);
    if (lasts <= states) return false;
    state.span = lasts;
    mode.diodes |= leg;
    return true;
  }

  /** The current through the diode on the side that a leg is at, or its rate. */
  private forward({ currentX, currentY }: Point, leg: number): number {
    return ((this.mode.high & leg) === 0 ? 1 : -1) * along(leg, currentX, currentY);
  }

  private diodeLasts(leg: number, most: number): number {
    return statesToZero(
      this.forward(this.anchor, leg),
      this.forward(this.slopes, leg) * this.secondsPerState,
      most,
    );
  }

  private step(states: number): void {
    if (states > 0 && this.state.span !== States.Never)
      this.equations.step(this.anchor, this.slopes, states, this.anchor);
  }

  /** A leg with no switch on passes its current to a diode, and floats once that has fallen to zero. */
  private settleLegs(): void {
    const { mode, state } = this;
    const { open, broken } = this.controls;
    const upper = state.gated & ~broken;
    const lower = upper >> Legs.Shift;
    const driven = (upper ^ lower) & Legs.All & ~open;
    let high = upper & driven;
    let diodes = 0;
    for (let left = Legs.All & ~(driven | open | mode.floating); left !== 0; left &= left - 1) {
      const leg = left & -left;
      const current = along(leg, this.anchor.currentX, this.anchor.currentY);
      const side = current < 0 ? leg : 0;
      const hasCrossed = (mode.diodes & leg & (mode.high ^ side)) !== 0;
      if (hasCrossed || Math.abs(current) < NOTHING) continue;
      diodes |= leg;
      high |= side;
    }
    mode.high = high;
    mode.diodes = diodes;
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

  /** The step ends at its limit, or where a diode's current or a rubbing shaft is about to reach zero. */
  private planStep(): void {
    const { state, mode, anchor, slopes } = this;
    let states = this.limit.at(anchor.speed, anchor.fluxX, anchor.fluxY);
    const isFinite = Number.isFinite(slopes.currentX + slopes.currentY + slopes.speed + slopes.bus);
    const speed = Math.abs(anchor.speed);
    if (!(states >= 1 && isFinite && speed < RUNAWAY_SPEED)) {
      this.fail();
      return;
    }
    for (let left = mode.diodes; left !== 0; left &= left - 1) states = this.diodeLasts(left & -left, states);
    if (this.rubs) states = this.shaftLasts(states);
    state.span = speed < NOTHING && this.isAtRest() ? States.Never : states;
  }

  private shaftLasts(most: number): number {
    const { anchor, slopes } = this;
    if (slopes.speed * this.mode.friction >= 0) return most;
    return Math.max(1, Math.min(most, Math.ceil(-anchor.speed / slopes.speed / this.secondsPerState))) | 0;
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
    state.span = States.Never;
    state.troubled = true;
  }
}
