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
  /** The time of the last edge or step's end that it has been through. */
  reached: number;
  nextEdge: number;
  /** When each sensor next has work. */
  due: Float64Array;
  /** The soonest of those, or of the plant's troubles. */
  alertAt: number;
}

function copyProgress(from: Progress, to: Progress): void {
  to.reached = from.reached;
  to.nextEdge = from.nextEdge;
  to.alertAt = from.alertAt;
  for (let index = 0; index < from.due.length; index++) to.due[index] = from.due[index];
}

function startingProgress(): Progress {
  return { reached: 0, nextEdge: 0, due: new Float64Array(), alertAt: Infinity };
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

  /** When the next edge comes, or the step ends. */
  get nextEvent(): number {
    return Math.min(this.nextEdgeAt(), this.plant.state.until);
  }

  /** Only as the part is created. */
  fit(sensors: readonly Sensor[]): void {
    this.sensors = sensors;
    for (const progress of [this.base, this.progress]) progress.due = new Float64Array(sensors.length);
  }

  /** Puts the plant's anchor where it is at this state. */
  catchUp(): void {
    const { now } = this.board;
    if (this.progress.reached > now) this.rewind();
    this.run(now, false);
  }

  /** The plant at this state. The result is good until the next look. */
  look(): Point {
    this.catchUp();
    return this.plant.look(this.board.now);
  }

  /** Whatever acts on the plant or its sensors does so between this and `endChange`. */
  beginChange(): void {
    this.catchUp();
    this.changes++;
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
    if (endsAt !== Infinity) this.run(endsAt - 1, true);
    const next = Math.min(progress.alertAt, this.nextEvent);
    this.alarm.at(next < endsAt ? next : Infinity);
    this.changed.emit();
  }

  /** Lets `act` change the plant's controls. */
  control(act: () => void): void {
    this.beginChange();
    act();
    this.plant.moveTo(this.board.now);
    this.moved();
    this.endChange();
  }

  /** Within a change, after the timetable has been written anew. `gated` is the set of switches that are now on. */
  followTimetable(gated: number): void {
    const { now } = this.board;
    const before = this.plant.state.gated;
    this.progress.nextEdge = 0;
    for (let off = before & ~gated; off !== 0; off &= off - 1) this.turnOver(now, off & -off);
    for (let on = gated & ~before; on !== 0; on &= on - 1) this.turnOver(now, on & -on);
  }

  private nextEdgeAt(): number {
    const { timetable } = this;
    const { nextEdge } = this.progress;
    return nextEdge < timetable.count
      ? timetable.from + (timetable.edges[nextEdge] >> Edge.TimeShift)
      : Infinity;
  }

  /** Through all that happens up to and at `limit`. */
  private run(limit: number, isAhead: boolean): void {
    const { progress, plant, switches } = this;
    const { edges } = this.timetable;
    for (let events = 0; ; events++) {
      const edgeAt = this.nextEdgeAt();
      const { until } = plant.state;
      const time = edgeAt <= until ? edgeAt : until;
      if (time > limit || (isAhead && (time > progress.alertAt || events === MOST_EVENTS_AHEAD))) return;
      progress.reached = time;
      if (edgeAt <= until) this.turnOver(time, switches[edges[progress.nextEdge++] & Edge.Pin]);
      else {
        plant.moveTo(time);
        this.moved();
      }
    }
  }

  private turnOver(time: number, switchBit: number): void {
    if (this.plant.turnOver(time, switchBit)) this.moved();
  }

  private moved(): void {
    const { sensors, progress } = this;
    const { due } = progress;
    const { time, troubleAt } = this.plant.state;
    let alertAt = troubleAt;
    for (let index = 0; index < sensors.length; index++) {
      const next = sensors[index].predict(time);
      due[index] = next;
      if (next < alertAt) alertAt = next;
    }
    progress.alertAt = alertAt;
    this.onlooker?.moved();
  }

  private rewind(): void {
    copyProgress(this.base, this.progress);
    this.plant.rewind();
    this.onlooker?.rewound();
  }

  /** Sensors' pins change only here, which is after all the gate edges of a state. */
  private ring(): void {
    const { sensors, progress } = this;
    const { due } = progress;
    const { state } = this.plant;
    const { now } = this.board;
    this.beginChange();
    for (let index = 0; index < sensors.length; index++) {
      if (due[index] > now) continue;
      sensors[index].update(now);
      due[index] = sensors[index].predict(now);
    }
    if (state.troubleAt <= now) {
      state.troubleAt = Infinity;
      this.troubled();
    }
    progress.alertAt = Infinity;
    for (let index = 0; index < due.length; index++) progress.alertAt = Math.min(progress.alertAt, due[index]);
    this.endChange();
  }
}
