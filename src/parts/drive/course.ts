/**
 * Takes the plant through the gates' timetable. It runs ahead of the chip, up to a sensor's next event, so that a gate
 * edge needs no alarm. What is kept is the base: the plant at the last event. A look, or an event that comes
 * sooner than was foreseen, goes through the same steps again from there, and so neither changes a bit.
 */
import { Edge, emptyTimetable } from '../../chip/pins/timetable.js';
import type { Timetable } from '../../chip/pins/timetable.js';
import { Signal } from '../../support/signal.js';
import type { Alarm } from '../part.js';
import type { StockBoard } from '../stock-board.js';
import { States } from './model/moment.js';
import type { Plant } from './model/plant.js';
import type { Point } from './model/point.js';
import type { Sensor } from './sensors/output.js';

/** It bounds the work that is lost when the plan changes. */
const MOST_EVENTS_AHEAD = 24;

/** Follows the plant from anchor to anchor, back and forth. */
export interface Onlooker {
  moved(): void;
  /** The plant as it stands has become the base. */
  marked(): void;
  rewound(): void;
}

/** How far the plant has come. */
interface Progress {
  anchorAt: number;
  /** The time of the last edge or step's end that it has been through. */
  reached: number;
  nextEdge: number;
  /** When each sensor next has work, in states from the anchor. */
  due: Int32Array;
  /** The soonest of those, or 0 while the plant is troubled. */
  alert: number;
}

function copyProgress(from: Progress, to: Progress): void {
  to.anchorAt = from.anchorAt;
  to.reached = from.reached;
  to.nextEdge = from.nextEdge;
  to.alert = from.alert;
  for (let index = 0; index < from.due.length; index++) to.due[index] = from.due[index];
}

function startingProgress(): Progress {
  return { anchorAt: 0, reached: 0, nextEdge: 0, due: new Int32Array(), alert: States.Never };
}

export class Course {
  onlooker: Onlooker | undefined = undefined;
  /** After each change. */
  readonly changed = new Signal();
  /** For each pin's bit in the timetable, the switch that it works. */
  readonly switches = new Int32Array(Edge.Pin + 1);
  readonly timetable: Timetable;
  private sensors: readonly Sensor[] = [];
  private readonly base: Progress;
  private readonly progress: Progress = startingProgress();
  private readonly alarm: Alarm;
  /** A sensor's pin can bring about another change while one is made. */
  private changes: number = 0;

  /** `troubled` is called in the state in which the plant fails, or a leg is shorted. */
  constructor(
    private readonly board: StockBoard,
    readonly plant: Plant,
    private readonly troubled: () => void,
  ) {
    this.timetable = board.keep(emptyTimetable());
    this.base = board.keep(startingProgress());
    this.alarm = board.alarm(() => this.ring());
    board.onRestore(() => this.rewind());
  }

  get anchorAt(): number {
    return this.progress.anchorAt;
  }

  /** When the next edge comes, or the step ends. */
  get nextEvent(): number {
    return this.timeOf(this.statesToEvent());
  }

  /** Only as the part is created. */
  fit(sensors: readonly Sensor[]): void {
    this.sensors = sensors;
    for (const progress of [this.base, this.progress]) progress.due = new Int32Array(sensors.length);
  }

  /** Puts the plant's anchor where it is at this state, and returns the states since. */
  catchUp(): number {
    const { progress } = this;
    const { now } = this.board;
    if (progress.reached > now) this.rewind();
    if (this.statesToEvent() <= now - progress.anchorAt) this.run(this.statesTo(now), false);
    return this.statesTo(now);
  }

  /** The plant at this state. The result is good until the next look. */
  look(): Point {
    return this.plant.look(this.catchUp());
  }

  /** Whatever acts on the plant or its sensors does so between this and `endChange`. Returns what `catchUp` does. */
  beginChange(): number {
    const states = this.catchUp();
    this.changes++;
    if (this.plant.state.span !== States.Never) return states;
    // At rest any time will do, and this one keeps the counts small.
    this.progress.anchorAt = this.board.now;
    return 0;
  }

  endChange(): void {
    if (--this.changes > 0) return;
    const { progress } = this;
    const { endsAt } = this.timetable;
    progress.reached = this.board.now;
    copyProgress(progress, this.base);
    this.plant.mark();
    this.onlooker?.marked();
    // With no plan, each edge comes unforeseen.
    if (endsAt !== Infinity) this.run(this.statesTo(endsAt) - 1, true);
    const next = this.timeOf(Math.min(progress.alert, this.statesToEvent()));
    if (next < endsAt) this.alarm.at(next);
    else if (this.alarm.armed) this.alarm.cancel();
    this.changed.emit();
  }

  /** Lets `act` change the plant's controls. */
  control(act: () => void): void {
    this.beginChange();
    act();
    const states = this.statesTo(this.board.now);
    this.plant.obey(states);
    this.moved(states);
    this.endChange();
  }

  /** Within a change, after the timetable has been written anew. `gated` is the set of switches that are now on. */
  followTimetable(gated: number): void {
    const before = this.plant.state.gated;
    this.progress.nextEdge = 0;
    for (let off = before & ~gated; off !== 0; off &= off - 1) this.turnOverNow(off & -off);
    for (let on = gated & ~before; on !== 0; on &= on - 1) this.turnOverNow(on & -on);
  }

  private statesTo(time: number): number {
    const states = time - this.progress.anchorAt;
    return states < States.Never ? states | 0 : States.Never - 1;
  }

  private timeOf(states: number): number {
    return states === States.Never ? Infinity : this.progress.anchorAt + states;
  }

  private statesToEvent(): number {
    const { from, edges, count } = this.timetable;
    const { nextEdge, anchorAt } = this.progress;
    const { span } = this.plant.state;
    if (nextEdge === count) return span;
    return Math.min(span, ((from - anchorAt) | 0) + (edges[nextEdge] >> Edge.TimeShift));
  }

  /** Through all that happens in so many states from the anchor, the last included. */
  private run(limit: number, isAhead: boolean): void {
    const { progress, plant, switches } = this;
    const { from, edges, count } = this.timetable;
    const { state } = plant;
    let { nextEdge } = progress;
    // These count from the anchor, and so change as it moves.
    let origin = (from - progress.anchorAt) | 0;
    let left = limit | 0;
    let reached = (progress.reached - progress.anchorAt) | 0;
    for (let events = isAhead ? MOST_EVENTS_AHEAD : -1; events !== 0; events--) {
      const edge = nextEdge < count ? edges[nextEdge] : -1;
      const toEdge = edge < 0 ? States.Never : origin + (edge >> Edge.TimeShift);
      const { span } = state;
      const states = toEdge < span ? toEdge : span;
      if (states > left || (states > progress.alert && isAhead)) break;
      reached = states;
      if (toEdge <= span) {
        nextEdge++;
        if (!plant.turnOver(switches[edge & Edge.Pin])) continue;
      }
      plant.move(states);
      this.moved(states);
      origin -= states;
      left -= states;
      reached = 0;
    }
    progress.nextEdge = nextEdge;
    progress.reached = progress.anchorAt + reached;
  }

  private turnOverNow(switchBit: number): void {
    if (!this.plant.turnOver(switchBit)) return;
    const states = this.statesTo(this.board.now);
    this.plant.move(states);
    this.moved(states);
  }

  private moved(states: number): void {
    const { sensors, progress } = this;
    let alert = this.plant.state.troubled ? 0 : States.Never;
    progress.anchorAt += states;
    for (let index = 0; index < sensors.length; index++) {
      const due = sensors[index].predict(0);
      progress.due[index] = due;
      if (due < alert) alert = due;
    }
    progress.alert = alert;
    this.onlooker?.moved();
  }

  private rewind(): void {
    copyProgress(this.base, this.progress);
    this.plant.rewind();
    this.onlooker?.rewound();
  }

  /** Sensors' pins change only here, which is after all the gate edges of a state. */
  private ring(): void {
    const { sensors, progress, board } = this;
    const { due } = progress;
    const { state } = this.plant;
    this.beginChange();
    for (let index = 0; index < sensors.length; index++) {
      // A sensor's pin may have moved the anchor.
      if (due[index] > this.statesTo(board.now)) continue;
      sensors[index].update(this.statesTo(board.now));
      due[index] = sensors[index].predict(this.statesTo(board.now));
    }
    if (state.troubled) {
      state.troubled = false;
      this.troubled();
    }
    progress.alert = States.Never;
    for (let index = 0; index < due.length; index++) progress.alert = Math.min(progress.alert, due[index]);
    this.endChange();
  }
}
