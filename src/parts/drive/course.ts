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
import { createCruise } from './cruise.js';
import type { Cruise } from './cruise.js';
import { Extremes } from './extremes.js';
import { States } from './model/moment.js';
import { InductionMotor } from './model/motors.js';
import type { Plant } from './model/plant.js';
import type { Point } from './model/point.js';
import { copyProgress, startingProgress } from './progress.js';
import type { Progress } from './progress.js';
import { Leeway } from './sensors/leeway.js';
import type { Sensor } from './sensors/output.js';

/** It bounds the work that is lost when the plan changes. */
const MOST_STEPS_AHEAD = 16;

export class Course {
  readonly extremes = new Extremes();
  /** After each change. */
  readonly changed = new Signal();
  /** For each pin's bit in the timetable, the switch that it works. */
  readonly switches = new Int32Array(Edge.Room);
  readonly timetable: Timetable;
  private sensors: readonly Sensor[] = [];
  private readonly base: Progress;
  private readonly progress: Progress = startingProgress();
  private readonly clock: StockBoard['clock'];
  private readonly leeway: Leeway;
  private readonly cruise: Cruise | undefined;
  private readonly alarm: Alarm;
  /** A sensor's pin can bring about another change while one is made. */
  private changes: number = 0;

  /** `troubled` is called in the state in which the plant fails, or a leg is shorted. */
  constructor(
    board: StockBoard,
    readonly plant: Plant,
    private readonly troubled: () => void,
  ) {
    this.clock = board.clock;
    this.timetable = board.keep(emptyTimetable());
    this.base = board.keep(startingProgress());
    this.leeway = new Leeway(plant);
    const { motor } = plant.equations;
    const { timetable, switches, progress, leeway, extremes } = this;
    if (motor instanceof InductionMotor)
      this.cruise = createCruise(motor, { plant, timetable, switches, progress, leeway, extremes });
    const serve = (): void => this.serveSensors();
    this.alarm = board.alarm(() => this.change(serve));
    board.onRestore(() => {
      this.leeway.close();
      this.rewind();
    });
  }

  get anchorAt(): number {
    return this.progress.anchorAt;
  }

  /** When the next edge comes, or the step ends. */
  get nextEvent(): number {
    return this.progress.eventAt;
  }

  /** Only as the part is created. */
  fit(sensors: readonly Sensor[]): void {
    this.sensors = sensors;
    for (const progress of [this.base, this.progress]) progress.due = sensors.map(() => 0);
  }

  /** Puts the plant's anchor where it is at this state, and returns the states since. */
  readonly catchUp = (): number => {
    const { progress } = this;
    const { now } = this.clock;
    if (progress.reached > now) this.rewind();
    // Within a change, all has been done up to now.
    if (progress.eventAt <= now && this.changes === 0) this.run(now, false);
    return this.statesTo(now);
  };

  /** The plant at this state. The result is good until the next look. */
  readonly look = (): Point => {
    return this.plant.look(this.catchUp());
  };

  clearExtremes(): void {
    this.catchUp();
    this.extremes.clear(this.clock.now);
  }

  /** Whatever acts on the plant, its timetable or its sensors does so through this. */
  readonly change = (act: () => void): void => {
    this.catchUp();
    // At rest any time will do, and this one keeps the counts small.
    if (this.plant.state.span === States.Never) this.progress.anchorAt = this.clock.now;
    this.changes++;
    try {
      act();
    } finally {
      if (--this.changes === 0) this.setOut();
    }
  };

  /** Lets `act` change the plant's controls. */
  control(act: () => void): void {
    this.change(() => {
      act();
      const states = this.statesTo(this.clock.now);
      this.plant.obey(states);
      this.progress.anchorAt += states;
      this.askSensors();
    });
  }

  /** Within a change, after the timetable has been written anew. `gated` is the set of switches that are now on. */
  followTimetable(gated: number): void {
    const before = this.plant.state.gated;
    this.progress.nextEdge = 0;
    for (let off = before & ~gated; off !== 0; off &= off - 1)
      this.turnOver(off & -off, this.statesTo(this.clock.now));
    for (let on = gated & ~before; on !== 0; on &= on - 1)
      this.turnOver(on & -on, this.statesTo(this.clock.now));
  }

  /** Makes the present the base, and runs ahead from it. */
  private readonly setOut = (): void => {
    const { progress } = this;
    const { endsAt } = this.timetable;
    const { now } = this.clock;
    progress.reached = now;
    this.findEvent();
    copyProgress(progress, this.base);
    this.plant.mark();
    if (this.extremes.wanted !== 0) this.extremes.mark();
    // With no plan, each edge comes unforeseen.
    const farthest = now + MOST_STEPS_AHEAD * this.plant.limit.longest;
    if (endsAt !== Infinity) this.run(endsAt <= farthest ? endsAt - 1 : farthest, true);
    const alertAt = progress.alert === States.Never ? Infinity : progress.anchorAt + progress.alert;
    const next = alertAt < progress.eventAt ? alertAt : progress.eventAt;
    if (next < endsAt) this.alarm.at(next);
    else if (this.alarm.armed) this.alarm.cancel();
    if (this.changed.observed) this.changed.emit();
  };

  private statesTo(time: number): number {
    const states = time - this.progress.anchorAt;
    return states < States.Never ? states | 0 : States.Never - 1;
  }

  private findEvent(): void {
    const { progress, timetable } = this;
    const { span } = this.plant.state;
    const edge = timetable.edges[progress.nextEdge];
    const edgeAt = edge === Edge.None ? Infinity : timetable.from + (edge >> Edge.TimeShift);
    progress.eventAt =
      span !== States.Never && progress.anchorAt + span < edgeAt ? progress.anchorAt + span : edgeAt;
  }

  /** Through all that happens up to `limit`, and at it. */
  private readonly run = (limit: number, isAhead: boolean): void => {
    const { progress, plant, leeway } = this;
    let mayCruise = true;
    for (;;) {
      const last = Math.min(this.statesTo(limit), isAhead ? progress.alert : States.Never);
      if (progress.eventAt - progress.anchorAt > last) return;
      // What has stopped a cruise is no ordinary event.
      mayCruise &&= leeway.isOpen && plant.isOrdinary && this.extremes.areBasic;
      if (!mayCruise || this.cruise === undefined) this.takeEvent();
      else if (this.cruise(last)) this.move(0);
      mayCruise = !mayCruise;
      this.findEvent();
    }
  };

  private takeEvent(): void {
    const { progress, timetable } = this;
    const edge = timetable.edges[progress.nextEdge];
    const states = this.statesTo(progress.eventAt);
    progress.reached = progress.eventAt;
    if (edge === Edge.None || timetable.from + (edge >> Edge.TimeShift) > progress.eventAt) this.move(states);
    else {
      progress.nextEdge++;
      this.turnOver(this.switches[edge & Edge.Pin], states);
    }
  }

  private turnOver(switchBit: number, states: number): void {
    if (this.plant.turnOver(switchBit, states)) this.move(states);
  }

  private move(states: number): void {
    this.plant.move(states);
    this.progress.anchorAt += states;
    this.askSensors();
  }

  /** At a new anchor. */
  private askSensors(): void {
    const { sensors, progress, leeway } = this;
    let alert = this.plant.state.troubled ? 0 : States.Never;
    for (let index = 0; index < sensors.length; index++) {
      const due = sensors[index].predict(0);
      progress.due[index] = due;
      if (due < alert) alert = due;
    }
    progress.alert = alert;
    if (this.extremes.wanted !== 0) this.extremes.note(this.plant);
    if (alert !== States.Never) leeway.close();
    else {
      leeway.open();
      for (let index = 0; index < sensors.length && leeway.isOpen; index++) sensors[index].narrow(leeway);
    }
  }

  private readonly rewind = (): void => {
    copyProgress(this.base, this.progress);
    this.plant.rewind();
    if (this.progress.alert !== States.Never) this.leeway.close();
    if (this.extremes.wanted === 0) return;
    this.run(Math.min(this.extremes.since, this.clock.now), false);
    this.extremes.rewind();
  };

  /** Sensors' pins change only here, which is after all the gate edges of a state. */
  private serveSensors(): void {
    const { sensors, progress, clock } = this;
    const { due } = progress;
    const { state } = this.plant;
    for (let index = 0; index < sensors.length; index++) {
      // A sensor's pin may have moved the anchor.
      if (due[index] > this.statesTo(clock.now)) continue;
      sensors[index].update(this.statesTo(clock.now));
      due[index] = sensors[index].predict(this.statesTo(clock.now));
    }
    this.leeway.close();
    if (state.troubled) {
      state.troubled = false;
      this.troubled();
    }
    progress.alert = States.Never;
    for (let index = 0; index < due.length; index++) progress.alert = Math.min(progress.alert, due[index]);
  }
}
