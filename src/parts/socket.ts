/** The Board that one part is given. */
import type { Machine } from '../chip/machine.js';
import type { Pin } from '../chip/pins/pins.js';
import type { Timetable } from '../chip/pins/timetable.js';
import { InputError } from '../support/input-error.js';
import { hex } from '../support/numbers.js';
import { Signal } from '../support/signal.js';
import type { Unsubscribe } from '../support/signal.js';
import type { FileStore } from '../text/file-store.js';
import { ContentsFile, LARGEST_CONTENTS } from './contents.js';
import type { Parts } from './fitted.js';
import type { Alarm, AnalogWire, BusDevice, ContentsOptions, MemoryWindow, Wire } from './part.js';
import type { PartSpec } from './spec.js';
import type { Forecast, StockBoard } from './stock-board.js';
import { blamed, checkPlain } from './user-code.js';
import type { Wiring } from './wiring.js';

/** What the parts of one board share. */
export interface Bench {
  readonly machine: Machine;
  readonly wiring: Wiring;
  readonly store: FileStore;
  readonly parts: Parts;
  readonly claims: {
    readonly part: string;
    readonly start: number;
    readonly end: number;
    readonly uses: readonly string[];
  }[];
  readonly fail: (error: InputError) => void;
}

const MOST_CALLS_IN_A_STATE = 500;
const NO_ANSWER = 0xff;

export class Socket implements StockBoard {
  readonly name: string;
  readonly statesPerSecond: number;
  readonly vref: number;
  readonly clock: StockBoard['clock'];
  readonly #spec: PartSpec;
  readonly #bench: Bench;
  readonly #stirred = new Signal();
  readonly #pins = new Set<Pin>();
  #creating: boolean = true;

  constructor(spec: PartSpec, bench: Bench) {
    this.name = spec.name;
    this.statesPerSecond = bench.machine.statesPerSecond;
    this.vref = bench.machine.pins.vref;
    this.clock = bench.machine.core.scheduler;
    this.#spec = spec;
    this.#bench = bench;
  }

  get now(): number {
    return this.#bench.machine.now;
  }

  keep<State extends object>(state: State): State {
    this.#onlyInCreate('keep');
    if (this.#spec.module !== undefined) checkPlain(state);
    return this.#bench.machine.keep(state);
  }

  contents(size: number, options: ContentsOptions = {}): Uint8Array {
    this.#onlyInCreate('contents');
    const { machine, store, parts } = this.#bench;
    const { file, written } = this.#spec;
    if (!(size > 0 && size <= LARGEST_CONTENTS))
      throw new InputError(`a part holds 1 byte to ${LARGEST_CONTENTS >> 20} MB`);
    const bytes = machine.core.keeper
      .keepMemory(size)
      .subarray(0, size)
      .fill(options.blank ?? 0xff);
    const save = typeof written.save === 'string' && written.save.toLowerCase() === 'true';
    if (file !== undefined) {
      const contents = this.at(['file'], () => new ContentsFile(file, save, bytes, store, options));
      parts.files.push(contents);
      if (contents.doubt !== undefined)
        parts.notes.push({ level: 'warn', text: `${this.name}: ${contents.doubt}` });
    } else if (save) {
      this.at(['save'], () => {
        throw new InputError('there is no file to save to; name one with the key "file"');
      });
    }
    return bytes;
  }

  alarm(handler: () => void): Alarm {
    this.#onlyInCreate('alarm');
    const alarm = this.#bench.machine.alarm(this.#stirring(this.#bounded(handler)));
    if (this.#spec.module === undefined) return alarm;
    const states = (time: unknown): number => {
      if (typeof time === 'number' && !Number.isNaN(time)) return time;
      throw new InputError(`${String(time)} is no number of states`);
    };
    return {
      at: (time) => alarm.at(states(time)),
      after: (time) => alarm.after(states(time)),
      cancel: () => alarm.cancel(),
      get armed() {
        return alarm.armed;
      },
    };
  }

  pin(name: string): Wire {
    this.#onlyInCreate('pin');
    const { machine, wiring } = this.#bench;
    const pin = machine.pins.find(`${this.name}.${name}`) ?? machine.pins.get(name);
    this.#pins.add(pin);
    return wiring.wire(
      this.name,
      pin,
      (call) => this.#bounded(call),
      (what) => this.#onlyInCreate(what),
    );
  }

  forecast(wires: readonly Wire[], timetable: Timetable, outdated: () => void): Forecast {
    return this.#bench.wiring.forecast(wires, timetable, outdated);
  }

  probe(handler: () => void): Alarm {
    return this.#bench.machine.probe(handler);
  }

  onRestore(listener: () => void): void {
    this.#bench.machine.restored.subscribe(listener);
  }

  onReset(listener: () => void): void {
    const guarded = this.#bounded(listener);
    this.pin('RESET#').onEdgeAtOnce((level) => level === 0 && listener());
    this.#bench.machine.inputs.subscribe(({ kind }) => kind === 'reset' && guarded());
  }

  analog(channel: string): AnalogWire {
    this.#onlyInCreate('analog');
    return this.#bench.wiring.analog(this.name, channel, (volts) => this.guarded(volts, 0));
  }

  bus(start: number, length: number, device: BusDevice): void {
    this.#onlyInCreate('bus');
    this.#claim(
      start,
      length,
      (['read', 'write'] as const).filter((use) => device[use] !== undefined),
    );
    const [read, write, peek] = [
      device.read?.bind(device),
      device.write?.bind(device),
      device.peek?.bind(device),
    ];
    this.#bench.machine.core.memoryMap.attach(start, start + length, {
      read: read && this.#stirring(this.guarded(read, NO_ANSWER)),
      write: write && this.#stirring(this.guarded(write, undefined)),
      peek: peek && this.guarded(peek, NO_ANSWER),
    });
  }

  memory(start: number, length: number, type: 'ram' | 'rom'): MemoryWindow {
    this.#onlyInCreate('memory');
    if (start % 2 !== 0 || length % 2 !== 0)
      throw new InputError('memory has an even address and an even size');
    this.#claim(start, length, []);
    if (type === 'rom') this.#bench.parts.banks.push({ start, end: start + length });
    return this.#bench.machine.core.memoryMap.window(start, start + length, type);
  }

  warn(topic: string, text: string): void {
    const { machine, wiring } = this.#bench;
    machine.reporter.warn(`${this.name} ${topic}`, () => `${this.name}: ${text}`, 0, wiring.deferred.pc);
  }

  event(kind: 'shoot-through' | 'serial-error', source: string, text: string): void {
    const { machine } = this.#bench;
    // The chip has then told of it already.
    if (kind === 'shoot-through' && machine.shootsThrough) return;
    machine.reporter.incident(kind, source, () => `${this.name}: ${text}`);
  }

  markWatchdogReset(): void {
    const { state } = this.#bench.machine.core.power;
    if (state.resetDue === 'pin') state.resetDue = 'supervisor';
  }

  note(text: string): void {
    this.#bench.parts.notes.push({ level: 'info', text: `${this.name}: ${text}` });
  }

  fail(text: string): void {
    this.#bench.fail(new InputError(`${this.name}: ${text}`));
  }

  at<Result>(path: readonly (string | number)[], check: () => Result): Result {
    return this.#spec.at(path, check);
  }

  /** A user's mistake stops the run, and never leaves the chip in the middle of an instruction. */
  guarded<Args extends unknown[], Result>(
    call: (...args: Args) => Result,
    otherwise: Result,
  ): (...args: Args) => Result {
    const { module } = this.#spec;
    if (module === undefined) return call;
    return (...args) => {
      try {
        const result = call(...args);
        if (!(result instanceof Promise)) return result;
        result.catch(() => undefined);
        throw new InputError('a handler cannot be async');
      } catch (error) {
        this.fail(blamed(module, error).message);
        return otherwise;
      }
    };
  }

  listen(listener: () => void): Unsubscribe {
    const stops = [
      this.#stirred.subscribe(listener),
      ...[...this.#pins].map((pin) => pin.redriven.subscribe(listener)),
    ];
    return () => stops.forEach((stop) => stop());
  }

  #stirring<Args extends unknown[], Result>(call: (...args: Args) => Result): (...args: Args) => Result {
    return (...args) => {
      this.#stirred.emit();
      return call(...args);
    };
  }

  created(): void {
    this.#creating = false;
  }

  /** An alarm or an edge that sets itself off again at its own state would hang the machine, deaf to signals. */
  #bounded<Args extends unknown[]>(call: (...args: Args) => void): (...args: Args) => void {
    const { module } = this.#spec;
    if (module === undefined) return call;
    const guarded = this.guarded(call, undefined);
    let [state, calls] = [-1, 0];
    this.#bench.machine.restored.subscribe(() => (state = -1));
    return (...args) => {
      calls = state === this.now ? calls + 1 : 0;
      state = this.now;
      if (calls < MOST_CALLS_IN_A_STATE) guarded(...args);
      else this.fail(`${module}: an alarm or an edge keeps setting itself off, and no time passes`);
    };
  }

  #onlyInCreate(what: string): void {
    if (!this.#creating)
      throw new InputError(`"${what}" is for "create" only, so that going back stays exact`);
  }

  #claim(start: number, length: number, uses: readonly string[]): void {
    const { machine, claims } = this.#bench;
    const end = start + length;
    if (!(Number.isInteger(start) && Number.isInteger(length) && start >= 0 && length > 0 && end <= 0x10000))
      throw new InputError(
        `${length} bytes at ${typeof start === 'number' ? hex(start) : start} do not lie in the 64 KB`,
      );
    const isInternal = machine.pins.get('EA#').level === 1;
    if (machine.core.memoryMap.hides({ start, end: end - 1 }, isInternal)) {
      const cure = machine.core.memoryMap.hides({ start, end: end - 1 }, false)
        ? ''
        : '; "ea: 0" turns the OTPROM off';
      throw new InputError(
        `${hex(start)} lies inside the ${machine.variant.name}, so no access would reach it${cure}`,
      );
    }
    const rival = claims.find(
      (other) => other.start < end && start < other.end && other.uses.some((use) => uses.includes(use)),
    );
    if (rival) throw new InputError(`${rival.part} already answers at ${hex(Math.max(start, rival.start))}`);
    claims.push({ part: this.name, start, end, uses });
  }
}
