import type { Mode } from './equations.js';
import { Legs } from './legs.js';
import { Point, copyPoint } from './point.js';

/** The model counts states from its anchor. They stay small integers, which V8 passes unboxed. */
export const enum States {
  Never = 0x3fff_ffff,
}

/** All that changes of the plant as time passes. It is plain data. */
export interface Moment {
  readonly anchor: Point;
  readonly slopes: Point;
  readonly mode: Mode;
  readonly state: {
    /** The states after which the anchor must move again: never, if all is at rest. */
    span: number;
    /** The switches whose gate is active: a bit for each upper one, and then for each lower. */
    gated: number;
    /** Why the model has stopped, or ''. */
    failure: string;
    /** That or a shorted leg has yet to be told of. */
    troubled: boolean;
  };
}

export function firstMoment(): Moment {
  return {
    anchor: new Point(),
    slopes: new Point(),
    mode: {
      high: 0,
      floating: Legs.All,
      diodes: 0,
      braking: false,
      held: false,
      friction: 0,
      loadTorque: 0,
      supply: 0,
    },
    state: { span: States.Never, gated: 0, failure: '', troubled: false },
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
  state.span = from.state.span;
  state.gated = from.state.gated;
  state.failure = from.state.failure;
  state.troubled = from.state.troubled;
}
