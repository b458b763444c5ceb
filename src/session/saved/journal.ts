import type { Input } from '../../chip/input.js';
import type { Machine } from '../../chip/machine.js';
import type { Debugger } from '../../debug/debugger.js';
import { workOf } from '../../debug/history.js';
import type { Checkpoint, Past, StampedInput } from '../../debug/history.js';
import { PackedLines } from '../../debug/packed-lines.js';
import { PackedSnapshot } from '../../debug/packed-snapshot.js';
import { PROGRESS_INLET } from '../../scenario/outcome.js';
import { InputError } from '../../support/input-error.js';
import { inputText, stampedInput } from './input-text.js';

interface Landmark {
  readonly time: number;
  /** The last entry before it. */
  readonly head: number;
  readonly work: number;
  readonly snapshot: PackedSnapshot;
}

const NONE = -1;
const LANDMARK_STATES = 1 << 20;
/** In instructions. Nearly all of a long run's landmarks are dropped again, so making more would only make garbage. */
const LANDMARK_WORK = 1_600_000;
const MOST_LANDMARKS = 128;
const MOST_MEGABYTES = 48;
/** What an entry counts for, beyond its text. */
const ENTRY_BYTES = 40;

/**
 * Every input since power-on, and a few snapshots on the way. History forgets, and this does not. Each entry
 * names the one before it and the machine's state names the last, so any timeline that it is put on can be saved.
 */
export class Journal {
  /** The units of a snapshot that come before those of onlookers, such as this one. */
  readonly units: number;
  private readonly machine: Machine;
  private readonly state: { head: number };
  private texts: PackedLines = new PackedLines();
  /** For each entry that does not follow the one that was made before it. */
  private readonly forks = new Map<number, number>();
  /** For each entry where timelines part, the next one on the timeline that history holds. */
  private readonly turns = new Map<number, number>();
  private bytes: number = 0;
  private landmarks: Landmark[] = [];

  /** At power-on, once all that can affect the chip has been built. */
  constructor({ machine, history, sliceEnded }: Debugger) {
    this.machine = machine;
    this.state = machine.keep({ head: NONE });
    this.mark();
    this.units = this.landmarks[0].snapshot.unpack().units.length - 1;
    machine.inputs.subscribe((input) =>
      history.isRepeating ? this.follow(input) : this.note(input, machine.now),
    );
    sliceEnded.subscribe(() => machine.replaying || this.markIfDue());
    history.futureDropped.subscribe(() => (this.landmarks = this.onTimeline(this.chain())));
  }

  /** For a machine that will be brought to this input's time by a snapshot, and so will not hear it. */
  note(input: Input, time: number): void {
    if (!this.keeps(input)) return;
    const { state } = this;
    const text = inputText({ time, input });
    const entry = this.texts.add(text);
    if (state.head !== entry - 1) {
      this.forks.set(entry, state.head);
      this.turns.set(state.head, entry);
    }
    state.head = entry;
    this.bytes += ENTRY_BYTES + text.length;
    if (this.bytes > MOST_MEGABYTES << 20) this.texts = new PackedLines();
  }

  markIfDue(): void {
    const { time, work } = this.landmarks[this.landmarks.length - 1];
    if (this.machine.now >= time + LANDMARK_STATES && this.work >= work + LANDMARK_WORK) this.mark();
  }

  mark(): void {
    const { machine, landmarks } = this;
    const snapshot = PackedSnapshot.of(machine, landmarks.at(-1)?.snapshot);
    landmarks.push({ time: machine.now, head: this.state.head, work: this.work, snapshot });
    if (landmarks.length <= MOST_LANDMARKS) return;
    // The recent past is visited most, so its landmarks stay closest together.
    const loss = (index: number): number =>
      (landmarks[index + 1].time - landmarks[index - 1].time) /
      Math.sqrt(machine.now - landmarks[index].time + 1);
    let least = 1;
    for (let index = 2; index < MOST_LANDMARKS; index++) if (loss(index) < loss(least)) least = index;
    landmarks.splice(least, 1);
  }

  /** The way to where the machine stands. The first checkpoint is power-on. */
  timeline(): { readonly inputs: string[]; readonly checkpoints: Checkpoint[] } {
    if (this.isFull)
      throw new InputError(`this run cannot be saved: it has had more than ${MOST_MEGABYTES} MB of inputs`);
    const chain = this.chain();
    const counts = new Map(chain.map((entry, index) => [entry, index + 1]));
    return {
      inputs: chain.map((entry) => this.texts.at(entry)),
      checkpoints: this.onTimeline(chain).map(({ time, head, snapshot }) => ({
        time,
        inputs: counts.get(head) ?? 0,
        snapshot: snapshot.unpack(),
      })),
    };
  }

  /** The timeline, for history to begin with. */
  past(): Past {
    if (this.isFull) return { checkpoints: [], log: [] };
    const chain = this.chain();
    chain.forEach((entry, index) => {
      const before = index === 0 ? NONE : chain[index - 1];
      if (this.turns.has(before)) this.turns.set(before, entry);
    });
    return { checkpoints: this.timeline().checkpoints, log: chain.map((entry) => this.stamped(entry)) };
  }

  private keeps(input: Input): boolean {
    return !this.isFull && !(input.kind === 'inlet' && input.inlet === PROGRESS_INLET);
  }

  /** History applies an input again, so it has its entry already. */
  private follow(input: Input): void {
    const { state } = this;
    if (this.keeps(input)) state.head = this.turns.get(state.head) ?? state.head + 1;
  }

  private get work(): number {
    return workOf(this.machine, this.texts.length);
  }

  private get isFull(): boolean {
    return this.bytes > MOST_MEGABYTES << 20;
  }

  private stamped(entry: number): StampedInput {
    return stampedInput(JSON.parse(this.texts.at(entry))) as StampedInput;
  }

  private chain(): number[] {
    const chain: number[] = [];
    for (
      let entry = this.state.head;
      entry !== NONE && !this.isFull;
      entry = this.forks.get(entry) ?? entry - 1
    )
      chain.push(entry);
    return chain.reverse();
  }

  /** A landmark is on the timeline if it had the same inputs, and missed none. */
  private onTimeline(chain: readonly number[]): Landmark[] {
    const next = new Map([NONE, ...chain].map((entry, index) => [entry, chain.at(index)]));
    return this.landmarks.filter(({ time, head }) => {
      const entry = next.get(head);
      return next.has(head) && time <= (entry === undefined ? this.machine.now : this.stamped(entry).time);
    });
  }
}
