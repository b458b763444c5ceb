import type { Machine } from '../chip/machine.js';
import type { Stop } from './stop.js';

/**
 * A movement of the machine, written as a generator. It yields between slices, always at an instruction
 * boundary: the milliseconds that it wants to sleep, which is usually 0, or Infinity to wait for an input.
 */
export type Motion<Result = Stop> = Generator<number, Result, undefined>;

/** How long the event loop may go unserved, and so how long a Ctrl-C may wait. */
const BURST_MS = 1;

interface Running {
  readonly motion: Motion;
  readonly resolve: (stop: Stop) => void;
  readonly reject: (error: unknown) => void;
}

/** Runs one motion at a time, in bursts, so that sockets and ports are served while the chip runs. */
export class Runner {
  private current: Running | undefined;
  private cancelWait: (() => void) | undefined;
  private waitingForInput: boolean = false;
  private holds: number = 0;

  constructor(machine: Machine) {
    machine.inputs.subscribe(() => {
      if (this.waitingForInput) this.resumeAfter(0);
    });
  }

  get running(): boolean {
    return this.current !== undefined;
  }

  /** The first burst runs at once, so a single step costs no turn of the event loop. */
  start(motion: Motion): Promise<Stop> {
    if (this.current) throw new Error('the chip is already running');
    return new Promise((resolve, reject) => {
      this.current = { motion, resolve, reject };
      this.burst();
    });
  }

  /** Ends the motion where it is. Not for use from inside a slice. */
  interrupt(stop: Stop): void {
    const running = this.end();
    running?.motion.return(stop);
    running?.resolve(stop);
  }

  /** Keeps the chip from its next slice until the returned function is called: backpressure. */
  hold(): () => void {
    let held = true;
    this.holds++;
    return () => {
      if (!held) return;
      held = false;
      if (--this.holds === 0 && this.current) this.resumeAfter(0);
    };
  }

  private end(): Running | undefined {
    const { current } = this;
    this.cancelWait?.();
    this.current = this.cancelWait = undefined;
    this.waitingForInput = false;
    return current;
  }

  private burst(): void {
    const { current } = this;
    if (!current) return;
    const deadline = performance.now() + BURST_MS;
    try {
      let sleep = 0;
      do {
        if (this.holds > 0) return;
        const next = current.motion.next();
        if (next.done) {
          this.end();
          current.resolve(next.value);
          return;
        }
        sleep = next.value;
      } while (sleep === 0 && performance.now() < deadline);
      this.resumeAfter(sleep);
    } catch (error) {
      this.end();
      current.reject(error);
    }
  }

  private resumeAfter(milliseconds: number): void {
    this.cancelWait?.();
    this.cancelWait = undefined;
    this.waitingForInput = milliseconds === Infinity;
    if (milliseconds === 0) {
      const immediate = setImmediate(() => this.burst());
      this.cancelWait = () => clearImmediate(immediate);
    } else if (!this.waitingForInput) {
      const timeout = setTimeout(() => this.burst(), milliseconds);
      this.cancelWait = () => clearTimeout(timeout);
    }
  }
}
