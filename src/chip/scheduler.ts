import { Signal } from '../support/signal.js';
import type { StateKeeper } from './state.js';

/** Keeps `remaining` a small integer, which V8 holds unboxed. */
const LONGEST_SLICE = 1 << 28;
/** Added to a probe's rank, which puts it behind every other alarm. */
const PROBE_RANK = 1 << 20;

/** A reusable event. Its handler is wiring; only its time is state. */
export interface Alarm {
  /** Replaces any earlier time. A time already past rings at once; Infinity cancels. */
  at(time: number): void;
  after(states: number): void;
  cancel(): void;
  readonly armed: boolean;
}

class Entry implements Alarm {
  due: number = Infinity;
  /** While the chip's clock is stopped: the `clocked` time that it waits for. */
  frozen: number = Infinity;
  /** The armed alarm that rings after it. */
  next: Entry | undefined = undefined;

  constructor(
    private readonly scheduler: Scheduler,
    readonly handler: () => void,
    readonly onChipClock: boolean,
    /** Of two that are due in one state, the lower rings first. */
    readonly rank: number,
  ) {}

  get armed(): boolean {
    return this.due !== Infinity || this.frozen !== Infinity;
  }

  at(time: number): void {
    if (this.onChipClock) this.scheduler.scheduleClocked(this, time);
    else this.scheduler.schedule(this, time);
  }

  after(states: number): void {
    this.at((this.onChipClock ? this.scheduler.clocked : this.scheduler.now) + states);
  }

  cancel(): void {
    this.at(Infinity);
  }
}

/**
 * Time, as a count of states, and the events that wait for it. Nothing is ticked: the CPU counts
 * `remaining` down to the next event, and a handler sees `now` as the very state that it asked for.
 */
export class Scheduler {
  /** States left in the CPU's slice; `now` is `horizon - remaining`. */
  remaining: number = 0;
  /** Alarms rung since construction, but for probes: a measure of the host's work, not part of the state. */
  rung: number = 0;
  /** The chip's clock is about to stop, or to start. */
  readonly clockTurning = new Signal();
  readonly clockTurned = new Signal();
  private horizon: number = 0;
  /** While a handler runs: the time that the CPU has already reached. Else -1. */
  private cpuTime: number = -1;
  /** The alarms whose times are in snapshots. */
  private readonly kept: Entry[] = [];
  private readonly onChipClock: Entry[] = [];
  private created: number = 0;
  /** The soonest of the armed alarms. The last of them is never due. */
  private first: Entry = new Entry(this, () => undefined, false, 0);
  /** `now`, `due` and `frozen` are only current in a snapshot. */
  private readonly state: {
    now: number;
    due: number[];
    frozen: number[];
    stoppedAt: number;
    stoppedFor: number;
  };

  constructor(keeper: StateKeeper) {
    this.state = keeper.keep({ now: 0, due: [], frozen: [], stoppedAt: Infinity, stoppedFor: 0 });
    keeper.saving.subscribe(() => {
      this.state.now = this.now;
      this.state.due = this.kept.map(({ due }) => due);
      this.state.frozen = this.kept.map(({ frozen }) => frozen);
    });
    keeper.restored.subscribe(() => {
      const { now, due, frozen } = this.state;
      this.jumpTo(now);
      while (this.first.next) this.schedule(this.first, Infinity);
      for (const alarm of this.onChipClock) alarm.frozen = Infinity;
      due.forEach((time, index) => {
        this.kept[index].frozen = frozen[index];
        this.schedule(this.kept[index], time);
      });
    });
  }

  /** States since power-on. */
  get now(): number {
    return this.horizon - this.remaining;
  }

  /** States for which the chip's clock has run. Peripherals count in these, so powerdown freezes them. */
  get clocked(): number {
    const { now, state } = this;
    return (now < state.stoppedAt ? now : state.stoppedAt) - state.stoppedFor;
  }

  get clockRuns(): boolean {
    return this.state.stoppedAt === Infinity;
  }

  /** The end of the CPU's current step. Inside a handler this may be later than `now`. */
  get stepEnd(): number {
    return this.cpuTime < 0 ? this.now : this.cpuTime;
  }

  /** When something next happens. A probe only looks, so it does not count. */
  get nextDue(): number {
    let alarm = this.first;
    while (alarm.next && alarm.rank >= PROBE_RANK) alarm = alarm.next;
    return alarm.due;
  }

  /** `clocked`, or less while an earlier alarm has yet to ring. */
  get settled(): number {
    const overdue = this.now - this.first.due;
    return overdue > 0 && this.clockRuns ? this.clocked - overdue : this.clocked;
  }

  /** An alarm for a peripheral; its times are `clocked` ones. */
  alarm(handler: () => void): Alarm {
    return this.keep(this.create(handler, true, 0));
  }

  /** The same, but its time is no state: a restore cancels it, and its owner works the time out again. */
  derivedAlarm(handler: () => void): Alarm {
    return this.create(handler, true, 0);
  }

  /** An alarm for something outside the chip; its times are those of `now`. */
  boardAlarm(handler: () => void): Alarm {
    return this.keep(this.create(handler, false, 0));
  }

  /** A board's alarm that only looks. It rings last in its state, it is in no snapshot, and a restore cancels it. */
  probe(handler: () => void): Alarm {
    return this.create(handler, false, PROBE_RANK);
  }

  /** Gives the CPU the states up to the next event, or up to `limit` if that is sooner. */
  beginSlice(limit: number): void {
    const now = this.now;
    this.remaining = (this.soonest(limit) - now) | 0;
    this.horizon = now + this.remaining;
  }

  /** For a sleeping CPU: passes the time up to the next event, or up to `limit` if that is sooner. */
  wait(limit: number): void {
    this.jumpTo(this.soonest(limit));
  }

  /** Makes the CPU return after its current instruction. */
  endSlice(): void {
    if (this.remaining > 0) this.jumpTo(this.now);
  }

  spend(states: number): void {
    this.remaining = (this.remaining - states) | 0;
  }

  /** Rings every alarm whose time has come, in order of time and then of creation. */
  ringDue(): void {
    if (this.remaining <= 0 && this.first.due <= this.now && this.cpuTime < 0) this.ring(this.now);
  }

  stopClock(): void {
    this.clockTurning.emit();
    this.state.stoppedAt = this.now;
    for (const alarm of this.onChipClock) {
      alarm.frozen = alarm.due - this.state.stoppedFor;
      this.schedule(alarm, Infinity);
    }
    this.clockTurned.emit();
  }

  startClock(): void {
    const state = this.state;
    if (this.clockRuns) return;
    this.clockTurning.emit();
    state.stoppedFor += this.now - state.stoppedAt;
    state.stoppedAt = Infinity;
    for (const alarm of this.onChipClock) {
      this.scheduleClocked(alarm, alarm.frozen);
      alarm.frozen = Infinity;
    }
    this.clockTurned.emit();
  }

  scheduleClocked(alarm: Entry, time: number): void {
    if (this.clockRuns) this.schedule(alarm, time + this.state.stoppedFor);
    else alarm.frozen = time;
  }

  schedule(alarm: Entry, time: number): void {
    if (alarm.due === time) return;
    if (alarm.due !== Infinity) this.dequeue(alarm);
    const { now } = this;
    alarm.due = time > now ? Math.ceil(time) : now;
    if (time === Infinity) return;
    this.enqueue(alarm);
    if (alarm.due < this.horizon) {
      this.remaining = (alarm.due - now) | 0;
      this.horizon = alarm.due;
    }
  }

  private create(handler: () => void, onChipClock: boolean, rank: number): Entry {
    const alarm = new Entry(this, handler, onChipClock, rank + this.created++);
    if (onChipClock) this.onChipClock.push(alarm);
    return alarm;
  }

  private keep(alarm: Entry): Entry {
    this.kept.push(alarm);
    return alarm;
  }

  private soonest(limit: number): number {
    const { due } = this.first;
    const last = this.now + LONGEST_SLICE;
    const sooner = due < limit ? due : limit;
    return sooner < last ? sooner : last;
  }

  private readonly ring = (now: number): void => {
    this.cpuTime = now;
    try {
      do {
        const alarm = this.first;
        this.dequeue(alarm);
        this.jumpTo(alarm.due);
        alarm.due = Infinity;
        if (alarm.rank < PROBE_RANK) this.rung++;
        alarm.handler();
      } while (this.first.due <= now);
    } finally {
      this.cpuTime = -1;
      this.jumpTo(now);
    }
  };

  private jumpTo(time: number): void {
    this.horizon = time;
    this.remaining = 0;
  }

  private enqueue(alarm: Entry): void {
    const { due, rank } = alarm;
    let before: Entry | undefined;
    let after = this.first;
    while (after.next && (after.due < due || (after.due === due && after.rank < rank))) {
      before = after;
      after = after.next;
    }
    alarm.next = after;
    if (before) before.next = alarm;
    else this.first = alarm;
  }

  private dequeue(alarm: Entry): void {
    if (this.first === alarm && alarm.next) this.first = alarm.next;
    else {
      let before = this.first;
      while (before.next && before.next !== alarm) before = before.next;
      before.next = alarm.next;
    }
  }
}
