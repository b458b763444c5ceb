import { setTimeout as sleep } from 'node:timers/promises';
import { fileError } from '../support/file-error.js';
import type { InputError } from '../support/input-error.js';
import type { Log } from '../support/log.js';
import { ByteQueue } from './byte-queue.js';

/** Who may look at files before the end: someone at a debugger, or beside a run that keeps to the wall clock. */
export type Watcher = 'debugger' | 'onlooker' | 'nobody';

/** Where an outlet's bytes go. */
export interface Sink {
  /** For messages. */
  readonly name: string;
  /** The most bytes that one `write` takes. */
  readonly chunkSize?: number;
  /** How long one write may take at exit before the rest is given up; for ever unless given. */
  readonly patienceMs?: number;
  /** Once every output is open. */
  begin?(watcher: Watcher): Promise<void> | void;
  /** Resolves once the bytes have gone, however long it takes a reader to come. Rejects if they never can. */
  write(bytes: Uint8Array): Promise<void> | void;
  close?(): Promise<void> | void;
  /** Unless `close` has succeeded, a file gets its old content back. */
  discard?(): void;
}

export interface OutletOwner {
  readonly log: Log;
  /** Keeps the chip still until the returned function is called. */
  hold(): () => void;
  /** The sink has failed for good, and the outlet takes no more. */
  fail(error: InputError): void;
}

const MOST_BYTES = 1 << 20;
const CHUNK_SIZE = 1 << 16;
/** What an action that waits its turn counts as. */
const ACTION_BYTES = 256;
const STALL_MS = 2000;
const EXIT_POLL_MS = 20;

/** A bounded queue in front of a sink. While it is full the chip is held, so nothing is lost. */
export class Outlet {
  private readonly queue = new ByteQueue();
  private readonly actions: { readonly position: number; action: () => Promise<void> }[] = [];
  private taken: number = 0;
  private inFlight: number = 0;
  private progressAt: number = 0;
  private pumping: Promise<void> | undefined;
  private ended: boolean = false;
  private broken: boolean = false;
  private hold: { readonly release: () => void; readonly timer: NodeJS.Timeout } | undefined;
  private warnedOfStall: boolean = false;

  constructor(
    private readonly sink: Sink,
    private readonly owner: OutletOwner,
  ) {}

  /** Resolves once a named pipe has a reader. */
  async begin(watcher: Watcher): Promise<void> {
    try {
      await this.sink.begin?.(watcher);
    } catch (error) {
      throw fileError('write', this.sink.name, error);
    }
  }

  /** Queues without sending; `flush` sends. */
  put(byte: number): void {
    if (!this.ended) this.queue.pushByte(byte);
  }

  write(bytes: Uint8Array): void {
    if (!this.ended) this.queue.push(bytes);
    this.flush();
  }

  /** Acts once the bytes so far have gone. It replaces an earlier action that has no byte after it. */
  afterwards(action: () => Promise<void>): void {
    const position = this.taken + this.queue.length;
    const last = this.actions.at(-1);
    if (last?.position === position) last.action = action;
    else this.actions.push({ position, action });
  }

  flush(): void {
    if (this.ended || this.size === 0) return;
    this.pumping ??= this.pump();
    if (this.size > MOST_BYTES) {
      this.hold ??= { release: this.owner.hold(), timer: setInterval(() => this.warnOfStall(), STALL_MS) };
    }
  }

  /** Sends what is left, for as long as the sink makes progress and `outOfTime` is false. */
  async drain(outOfTime: () => boolean): Promise<void> {
    const { sink } = this;
    this.flush();
    const began = performance.now();
    while (this.pumping) {
      await Promise.race([this.pumping, sleep(EXIT_POLL_MS)]);
      const idle = performance.now() - Math.max(began, this.progressAt);
      if (outOfTime() || idle > (sink.patienceMs ?? Infinity)) break;
    }
    const left = this.queue.length + this.inFlight;
    if (left > 0) this.owner.log.warn(`nobody read the last ${left} bytes for ${sink.name}`);
    this.end();
  }

  /** Drains, and closes the sink. Unless `keep`, a file gets its old content back. */
  async close(outOfTime: () => boolean, keep: boolean = true): Promise<void> {
    const { sink } = this;
    await this.drain(outOfTime);
    try {
      if ((keep && !this.broken) || !sink.discard) await sink.close?.();
    } catch (error) {
      this.owner.fail(fileError('write', sink.name, error));
    } finally {
      sink.discard?.();
    }
  }

  private get size(): number {
    return this.queue.length + ACTION_BYTES * this.actions.length;
  }

  private async pump(): Promise<void> {
    // Not from inside a slice, and so that `pumping` is set before it is cleared.
    await Promise.resolve();
    try {
      while (this.size > 0) {
        this.progressAt = performance.now();
        await this.sendNext();
        if (this.size <= MOST_BYTES / 2) this.release();
      }
    } catch (error) {
      if (!this.ended) this.owner.fail(fileError('write', this.sink.name, error));
      this.broken = true;
      this.end();
    }
    this.pumping = undefined;
  }

  private async sendNext(): Promise<void> {
    const untilAction = (this.actions.at(0)?.position ?? Infinity) - this.taken;
    if (untilAction === 0) return this.actions.shift()?.action();
    const chunk = this.queue.take(Math.min(untilAction, this.sink.chunkSize ?? CHUNK_SIZE));
    this.taken += chunk.length;
    this.inFlight = chunk.length;
    await this.sink.write(chunk);
    this.inFlight = 0;
  }

  private warnOfStall(): void {
    if (this.warnedOfStall || performance.now() - this.progressAt < STALL_MS) return;
    this.warnedOfStall = true;
    this.owner.log.warn(`the chip waits until somebody reads ${this.sink.name}`);
  }

  private release(): void {
    clearInterval(this.hold?.timer);
    this.hold?.release();
    this.hold = undefined;
  }

  private end(): void {
    this.ended = true;
    this.queue.take(Infinity);
    this.actions.length = this.inFlight = 0;
    this.release();
  }
}
