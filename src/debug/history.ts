import type { Input } from '../chip/input.js';
import type { Machine, Step } from '../chip/machine.js';
import type { Snapshot } from '../chip/state.js';
import { Signal } from '../support/signal.js';
import { PackedLines } from './packed-lines.js';
import { PackedSnapshot } from './packed-snapshot.js';
import { tagged, untagged } from './tagged.js';

const DEFAULT_HISTORY_BYTES = 64 * 1024 * 1024;

/** Instructions between checkpoints: a few milliseconds of replay. */
const WORK_PER_CHECKPOINT = 400_000;
/** The host's work for an alarm, an interrupt or an input, in instructions. */
const ALARM_WORK = 10;
const INTERRUPT_WORK = 70;
const INPUT_WORK = 200;
/** What these count for against the limit, beyond their packed bytes. It is ample, to leave V8's heap room. */
const CHECKPOINT_BYTES = 12_000;
const INPUT_BYTES = 1000;

export interface Checkpoint {
  readonly time: number;
  /** How many inputs had been applied, counting those that have since been forgotten. */
  readonly inputs: number;
  readonly snapshot: Snapshot;
}

export interface StampedInput {
  readonly time: number;
  readonly input: Input;
}

/** A run from power-on up to the machine's present. */
export interface Past {
  readonly checkpoints: Checkpoint[];
  readonly log: StampedInput[];
}

interface KeptCheckpoint extends Omit<Checkpoint, 'snapshot'> {
  readonly snapshot: PackedSnapshot;
  /** What all the inputs before it count for. */
  readonly logBytes: number;
}

/** What the host has done to bring the machine this far, in instructions. */
export function workOf({ cpu, core }: Machine, inputs: number): number {
  return (
    cpu.state.instructions +
    ALARM_WORK * core.scheduler.rung +
    INTERRUPT_WORK * core.interrupts.taken +
    INPUT_WORK * inputs
  );
}

function lineOf(stamped: StampedInput): string {
  return JSON.stringify(tagged(stamped));
}

function stampedOf(line: string): StampedInput {
  return untagged(JSON.parse(line)) as StampedInput;
}

function inputBytes(input: Input): number {
  return INPUT_BYTES + ('bytes' in input ? input.bytes.length : 0);
}

function checkpointBytes({ snapshot }: KeptCheckpoint): number {
  return CHECKPOINT_BYTES + snapshot.bytes;
}

/**
 * The machine's past, as periodic checkpoints and a log of inputs. A position in it is a state count, with
 * every input up to that state applied. Everything that runs the machine goes through `run` and `step`,
 * which replay the log until they reach the present.
 */
export class History {
  /** A change in the past has dropped these inputs, or a restore has. Time may now repeat. */
  readonly futureDropped = new Signal<readonly Input[]>();
  /** Bytes that may be kept; 0 turns recording off. */
  limit: number = DEFAULT_HISTORY_BYTES;
  /** Gives `begin` the time before it, as a saved run can. */
  earlier: (() => Past) | undefined;
  /** Records on when a debugger leaves. */
  kept: boolean = false;

  private wanted: boolean = false;
  private checkpoints: KeptCheckpoint[] = [];
  /** One more checkpoint, close to where the user is stepping backward. */
  private bookmark: KeptCheckpoint | undefined;
  /** A line for each stamped input. */
  private log: PackedLines = new PackedLines();
  /** The next entry of `log` to apply. */
  private cursor: number = 0;
  /** That entry, once it has been unpacked. */
  private next: StampedInput | undefined;
  /** What the entries before `cursor` count for, forgotten ones too. */
  private logBytes: number = 0;
  private present: number = 0;
  private bytes: number = 0;
  private workAtCheckpoint: number = 0;
  private applyingLog: boolean = false;

  constructor(private readonly machine: Machine) {
    machine.inputs.subscribe((input) => this.record(input));
  }

  /** The earliest state that can be reached. */
  get start(): number {
    return this.checkpoints.at(0)?.time ?? this.machine.now;
  }

  /** The latest state that has been reached. */
  get end(): number {
    return this.machine.replaying ? this.present : this.machine.now;
  }

  get size(): number {
    return this.bytes;
  }

  /** Whether the input that is being applied comes from the log. */
  get isRepeating(): boolean {
    return this.applyingLog;
  }

  begin(): void {
    this.wanted = this.limit > 0;
    if (!this.wanted || this.checkpoints.length > 0) return;
    if (this.earlier) this.adopt(this.earlier());
    this.checkpoint();
  }

  /** If the machine is in the past, the log lasts until it is back in the present. */
  finish(): void {
    this.wanted &&= this.kept;
    this.maintain();
  }

  /** Puts the machine in a state from any timeline. History starts again from there. */
  startFrom(snapshot: Snapshot): void {
    this.machine.restore(snapshot);
    this.machine.replaying = false;
    this.clear();
    if (this.wanted) this.checkpoint();
    this.futureDropped.emit([]);
  }

  run(until: number): boolean {
    const finished = this.machine.run(Math.min(until, this.nextHalt()));
    this.arrive();
    return finished;
  }

  step(until: number): Step {
    const step = this.machine.step(Math.min(until, this.nextHalt()));
    this.arrive();
    return step;
  }

  /** The time of the latest checkpoint before `time`, or the start. */
  checkpointBefore(time: number): number {
    return this.checkpoints.findLast((checkpoint) => checkpoint.time < time)?.time ?? this.start;
  }

  /** Goes to the first boundary at or after `time`, which lies between `start` and `end`. */
  seek(time: number): void {
    const { machine, bookmark } = this;
    let from = this.checkpoints.findLast((checkpoint) => checkpoint.time <= time) ?? this.checkpoints.at(0);
    if (from && bookmark && bookmark.time <= time && bookmark.time > from.time) from = bookmark;
    if (from && (machine.now > time || machine.now < from.time)) {
      this.present = this.end;
      machine.replaying = true;
      machine.restore(from.snapshot.unpack());
      this.cursor = from.inputs;
      this.next = undefined;
      this.logBytes = from.logBytes;
      this.arrive();
    }
    while (machine.now < time) this.run(time);
  }

  /** Makes seeking to just after `time` cheap. */
  prepareNear(time: number, distance: number): void {
    const nearest = Math.max(this.checkpointBefore(time + 1), this.bookmarkTimeUpTo(time));
    if (time - nearest <= 2 * distance) return;
    this.seek(time - distance);
    this.bookmark = this.capture();
  }

  private adopt({ checkpoints, log }: Past): void {
    for (const { time, inputs, snapshot } of checkpoints) {
      while (this.cursor < inputs) this.append(log[this.cursor]);
      const packed = new PackedSnapshot(snapshot, this.checkpoints.at(-1)?.snapshot);
      this.keep({ time, inputs, logBytes: this.logBytes, snapshot: packed });
    }
    while (this.cursor < log.length) this.append(log[this.cursor]);
  }

  private bookmarkTimeUpTo(time: number): number {
    return this.bookmark && this.bookmark.time <= time ? this.bookmark.time : 0;
  }

  private nextHalt(): number {
    if (!this.machine.replaying) return Infinity;
    return this.peek()?.time ?? this.present;
  }

  private peek(): StampedInput | undefined {
    return this.cursor < this.log.length ? (this.next ??= stampedOf(this.log.at(this.cursor))) : undefined;
  }

  private arrive(): void {
    const { machine } = this;
    if (machine.replaying) {
      this.applyingLog = true;
      try {
        for (let due; (due = this.peek()) && due.time <= machine.now;) {
          this.cursor++;
          this.next = undefined;
          this.logBytes += inputBytes(due.input);
          machine.apply(due.input);
        }
      } finally {
        this.applyingLog = false;
      }
      machine.replaying = machine.now < this.present;
    }
    this.maintain();
  }

  private maintain(): void {
    if (this.machine.replaying || this.checkpoints.length === 0) return;
    if (!this.wanted) this.clear();
    else if (this.work() - this.workAtCheckpoint >= WORK_PER_CHECKPOINT) this.checkpoint();
  }

  private work(): number {
    return workOf(this.machine, this.cursor);
  }

  private record(input: Input): void {
    if (this.applyingLog || this.checkpoints.length === 0) return;
    if (this.machine.replaying) this.dropFuture();
    // The input has not taken effect yet, so a checkpoint here is a true one.
    if (this.bytes > this.limit) this.checkpoint();
    this.append({ time: this.machine.now, input });
  }

  private append(stamped: StampedInput): void {
    const bytes = inputBytes(stamped.input);
    this.cursor = this.log.add(lineOf(stamped)) + 1;
    this.logBytes += bytes;
    this.bytes += bytes;
  }

  private dropFuture(): void {
    const { machine, checkpoints } = this;
    const dropped = this.log.cut(this.cursor).map((line) => stampedOf(line).input);
    for (const input of dropped) this.bytes -= inputBytes(input);
    while (checkpoints[checkpoints.length - 1].time > machine.now) {
      this.bytes -= checkpointBytes(checkpoints[checkpoints.length - 1]);
      checkpoints.pop();
    }
    this.bookmark = undefined;
    this.workAtCheckpoint = -Infinity;
    machine.replaying = false;
    this.futureDropped.emit(dropped);
  }

  private capture(): KeptCheckpoint {
    const snapshot = PackedSnapshot.of(this.machine, this.checkpoints.at(-1)?.snapshot);
    return { time: this.machine.now, inputs: this.cursor, logBytes: this.logBytes, snapshot };
  }

  private keep(checkpoint: KeptCheckpoint): void {
    this.checkpoints.push(checkpoint);
    this.bytes += checkpointBytes(checkpoint);
  }

  private checkpoint(): void {
    this.keep(this.capture());
    this.workAtCheckpoint = this.work();
    while (this.bytes > this.limit && this.checkpoints.length > 1) this.forgetOldest();
  }

  private forgetOldest(): void {
    const [oldest, next] = this.checkpoints;
    this.checkpoints.shift();
    this.log.forget(next.inputs);
    // The next one now holds all the memory, so what is freed is the oldest one's version of what it changed.
    this.bytes -= checkpointBytes(next) + next.logBytes - oldest.logBytes;
    if (this.bookmark && this.bookmark.time <= next.time) this.bookmark = undefined;
  }

  private clear(): void {
    this.checkpoints = [];
    this.bookmark = undefined;
    this.log = new PackedLines();
    this.cursor = this.logBytes = this.bytes = 0;
  }
}
