import { ALL_LEGS } from './equations.js';
import type { Mode } from './equations.js';
import { Point, copyPoint } from './point.js';

/** All that changes of the plant as time passes. It is plain data. */
export interface Moment {
  readonly anchor: Point;
  readonly slopes: Point;
  readonly mode: Mode;
  readonly state: {
    /** The anchor's time, and when it must move again: never, if all is at rest. */
    time: number;
    until: number;
    /** The switches whose gate is active: a bit for each upper one, and then for each lower. */
    gated: number;
    /** Why the model has stopped, or ''. */
    failure: string;
    /** When that or a shorted leg has to be told of. */
    troubleAt: number;
  };
}

export function firstMoment(): Moment {
  return {
    anchor: new Point(),
    slopes: new Point(),
    mode: {
      high: 0,
      floating: ALL_LEGS,
      diodes: 0,
      braking: false,
      held: false,
      friction: 0,
      loadTorque: 0,
      supply: 0,
    },
    state: { time: 0, until: Infinity, gated: 0, failure: '', troubleAt: Infinity },
  };
}

/** Field by field, since it is done in every carrier period. */
export function copyMoment(from: Moment, to: Moment): void {
  const { mode, state } = to;
  copyPoint(from.anchor, to.anchor);
  copyPoint(from.slopes, to.slopes);
  mode.high = from.mode.high;
  mode.floating = from.mode.floating;
  mode.diodes = from.mode.diodes;
  mode.braking = from.mode.braking;
  mode.held = from.mode.held;
  mode.friction = from.mode.friction;
  mode.loadTorque = from.mode.loadTorque;
  mode.supply = from.mode.supply;
  state.time = from.state.time;
  state.until = from.state.until;
  state.gated = from.state.gated;
  state.failure = from.state.failure;
  state.troubleAt = from.state.troubleAt;
}
