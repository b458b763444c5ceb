import type { Machine } from '../chip/machine.js';
import { Signal } from '../support/signal.js';
import { carriesBytes } from './cues.js';
import type { Cue } from './cues.js';

/** Little of the host's input is here at a time, because all of it is in every snapshot. */
const CAPACITY = 64;
const LOW_WATER = 16;

/** The cues that have been given and not yet played. Each byte counts as one. */
export class CueQueue {
  readonly ranLow = new Signal();
  readonly ranDry = new Signal();
  /** A cue is a string with a character for each byte, so that snapshots share it. `next` is a place in the first. */
  private readonly state: { cues: string[]; next: number; count: number };

  constructor(machine: Machine) {
    this.state = machine.keep({ cues: [], next: 1, count: 0 });
  }

  get isEmpty(): boolean {
    return this.state.count === 0;
  }

  /** 0 until it runs low, so that bytes come in batches. */
  get room(): number {
    return this.state.count > LOW_WATER ? 0 : CAPACITY - this.state.count;
  }

  /** Of the first cue. */
  get kind(): Cue {
    return this.state.cues[0].charCodeAt(0);
  }

  /** The first cue's value, or its next byte. */
  get value(): number {
    const { cues, next } = this.state;
    return carriesBytes(this.kind)
      ? cues[0].charCodeAt(next)
      : Buffer.from(cues[0], 'latin1').readUInt32LE(1);
  }

  add(cue: Uint8Array): void {
    const count = carriesBytes(cue[0]) ? cue.length - 1 : Number(cue.length === 5);
    if (count <= 0) return;
    this.state.cues.push(Buffer.from(cue.buffer, cue.byteOffset, cue.length).toString('latin1'));
    this.state.count += count;
  }

  shift(): void {
    const { state } = this;
    if (!carriesBytes(this.kind) || ++state.next === state.cues[0].length) {
      state.cues.shift();
      state.next = 1;
    }
    if (--state.count === LOW_WATER) this.ranLow.emit();
    else if (state.count === 0) this.ranDry.emit();
  }
}
