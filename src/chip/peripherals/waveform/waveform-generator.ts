import { hex } from '../../../support/numbers.js';
import type { Core, Peripheral } from '../../core.js';
import type { Alarm, Scheduler } from '../../scheduler.js';
import { WG_CONTROL, WG_OUTPUT } from '../../sfr/layouts.js';
import type { Register } from '../../sfr/register.js';
import { GateEdges } from './gate-edges.js';
import { PhaseDriver } from './phase-driver.js';
import type { Plan } from './plan.js';
import { PHASES } from './port6.js';
import type { Port6 } from './port6.js';
import { Protection } from './protection.js';

const { M, CS, EC, DT } = WG_CONTROL;

/** WG_CONTROL's M field, for the manual's modes 0 to 4. */
const enum Mode {
  Centred = 0b000,
  CentredTwice = 0b001,
  Edge = 0b010,
  EdgeRestartedByEpa = 0b011,
  EdgeUpdatedByEpa = 0b111,
}

const M2 = 0b100;

const AT_RESET = {
  mode: Mode.Centred,
  deadTime: 0,
  reload: 0,
  outputWaits: false,
  running: false,
  origin: 0,
  starting: true,
  turnAt: Infinity,
};

/**
 * The waveform generator's time base and buffers. A centred carrier period counts from WG_RELOAD down to 1
 * and from 1 up again, so each end shows for two states; an edge-aligned one has only the up count.
 */
export class WaveformGenerator implements Peripheral, Plan {
  readonly phases: readonly PhaseDriver[];
  private readonly scheduler: Scheduler;
  private readonly protection: Protection;
  private readonly control: Register;
  private readonly counter: Register;
  private readonly reload: Register;
  private readonly output: Register;
  private readonly compares: readonly Register[];
  private readonly interrupt: () => void;
  private readonly alarm: Alarm;
  private readonly edges: GateEdges;
  private readonly state: {
    mode: Mode;
    deadTime: number;
    // The values in force. The registers are their buffers.
    reload: number;
    compares: Int32Array;
    outputWaits: boolean;
    running: boolean;
    /** When this carrier period began. While the counter stands, the states that it had run of it. */
    origin: number;
    /** The outputs stay inactive until the first up count. */
    starting: boolean;
    /** The next end of a count at which there is work to do. */
    turnAt: number;
  };

  constructor(
    private readonly core: Core,
    private readonly port: Port6,
  ) {
    const { sfrs, scheduler, interrupts, keeper } = core;
    this.scheduler = scheduler;
    this.state = keeper.keep({ ...AT_RESET, compares: new Int32Array(PHASES) });
    this.interrupt = interrupts.source('WG');
    this.alarm = scheduler.alarm(() => this.drive(this.catchUp()));
    this.phases = Array.from({ length: PHASES }, () => new PhaseDriver(keeper));
    this.edges = new GateEdges(core, port, this);
    this.compares = this.phases.map((_, phase) => sfrs.get(`WG_COMP${phase + 1}`));
    this.reload = sfrs.get('WG_RELOAD').behave({ write: (value) => this.writeReload(value) });
    this.output = sfrs.get('WG_OUTPUT').behave({ write: (value) => this.writeOutput(value) });
    this.control = sfrs.get('WG_CONTROL').behave({
      peek: () => CS.with(this.control.value, Number(this.sinceUpCount() >= 0 && this.state.reload !== 0)),
      write: (value) => this.writeControl(value),
    });
    this.counter = sfrs.get('WG_COUNTER').behave({ peek: () => this.count() });
    this.protection = new Protection(core);
    this.protection.gateChanged.subscribe(() => {
      const now = this.catchUp();
      port.setGate(this.protection.gate, this.waveformAt(now));
      this.drive(now);
    });
  }

  get endsAt(): number {
    return this.state.turnAt;
  }

  get deadTime(): number {
    return this.state.deadTime;
  }

  waveformAt(now: number): number {
    let waveform = 0;
    for (let phase = 0; phase < PHASES; phase++) {
      waveform |= this.phases[phase].outputsAt(now, this.state.deadTime) << (2 * phase);
    }
    return waveform;
  }

  nextChange(now: number): number {
    let next = Infinity;
    for (let phase = 0; phase < PHASES; phase++) {
      const change = this.phases[phase].nextChange(now);
      if (change < next) next = change;
    }
    return next;
  }

  reset(): void {
    Object.assign(this.state, AT_RESET, { deadTime: DT.of(this.control.value) });
    for (const phase of this.phases) phase.turnOff();
    this.protection.reset();
    this.port.reset();
    this.drive(this.scheduler.clocked);
  }

  onEpaEvent(): void {
    const { state } = this;
    const now = this.catchUp();
    if (state.running && state.mode >= Mode.EdgeRestartedByEpa) {
      const goesOn = state.mode === Mode.EdgeUpdatedByEpa && now - state.origin < this.reload.value;
      if (!goesOn) {
        // The stored value serves only to tell watchpoints of the restart.
        this.counter.value = this.count();
        this.counter.change(1);
      }
      this.beginPeriod(goesOn ? state.origin : now, now);
    }
    this.loadWaitingOutput(now);
    this.drive(now);
  }

  private get downStates(): number {
    return this.state.mode < Mode.Edge ? this.state.reload : 0;
  }

  /** Negative during the down count. */
  private sinceUpCount(): number {
    const { running, origin } = this.state;
    return (running ? this.scheduler.clocked - origin : origin) - this.downStates;
  }

  private count(): number {
    if (this.state.reload === 0) return 0;
    const states = this.sinceUpCount();
    return states < 0 ? -states : states + 1;
  }

  private writeReload(reload: number): void {
    this.reload.value = reload;
    if (this.state.running) return;
    const now = this.catchUp();
    this.rewind(now);
    this.followEnable(now);
  }

  private writeOutput(output: number): void {
    const now = this.catchUp();
    this.output.value = output;
    this.state.outputWaits = true;
    if (!WG_OUTPUT.SYNC.isSet(output)) this.loadWaitingOutput(now);
    this.drive(now);
  }

  private writeControl(control: number): void {
    const { state } = this;
    const now = this.catchUp();
    const mode = this.modeOf(control);
    const realigned = mode < Mode.Edge !== state.mode < Mode.Edge;
    this.waveformAt(now);
    this.control.storeFields(CS.with(control, 0));
    state.mode = mode;
    state.deadTime = DT.of(control);
    if (realigned) this.rewind(now);
    this.followEnable(now);
  }

  private modeOf(control: number): Mode {
    const { variant, reporter } = this.core;
    const bits = M.of(control);
    if ((bits & M2) === 0 || (variant.id === 'mh' && bits === Mode.EdgeUpdatedByEpa)) return bits;
    reporter.warn('wg-mode', () => `WG_CONTROL ${hex(control)} is a reserved mode on the ${variant.name}`);
    return variant.id === 'mh' ? Mode.EdgeUpdatedByEpa : bits & ~M2;
  }

  /** Leaves the counter standing at the start of its first period. */
  private rewind(now: number): void {
    const { state } = this;
    this.waveformAt(now);
    state.reload = this.reload.value;
    state.running = false;
    state.origin = 0;
    state.starting = true;
    state.turnAt = Infinity;
    for (const phase of this.phases) phase.turnOff();
  }

  private followEnable(now: number): void {
    const { state } = this;
    const running = EC.isSet(this.control.value) && state.reload !== 0;
    if (running !== state.running) state.origin = now - state.origin;
    if (running && !state.running) this.loadCompares();
    state.running = running;
    if (running) this.plan(now);
    else {
      state.turnAt = Infinity;
      for (const phase of this.phases) phase.hold();
    }
    this.drive(now);
  }

  /** Returns the time. Also called ahead of the alarm, by whatever else happens in the state in which it is due. */
  private catchUp(): number {
    const now = this.scheduler.clocked;
    if (this.state.turnAt <= now) this.turn(now);
    return now;
  }

  private turn(now: number): void {
    const { state } = this;
    if (now === state.origin + this.downStates + state.reload) {
      this.beginPeriod(now, now);
      this.loadWaitingOutput(now);
      this.interrupt();
    } else {
      this.waveformAt(now);
      if (state.mode === Mode.CentredTwice) {
        this.loadCompares();
        this.interrupt();
      }
      this.plan(now);
    }
  }

  private beginPeriod(origin: number, now: number): void {
    const { state } = this;
    if (this.reload.value === 0) {
      this.rewind(now);
      return;
    }
    this.waveformAt(now);
    state.origin = origin;
    state.reload = this.reload.value;
    this.loadCompares();
    this.plan(now);
  }

  private loadCompares(): void {
    const { compares, reload } = this.state;
    for (let phase = 0; phase < PHASES; phase++) {
      compares[phase] = this.compares[phase].value;
      if (compares[phase] > reload) this.warnOfCompare(this.compares[phase]);
    }
  }

  private warnOfCompare({ sfr, value }: Register): void {
    const describe = (): string => `${sfr.name} is ${value}, more than WG_RELOAD's ${this.state.reload}`;
    this.core.reporter.warn('wg-compare', describe, sfr.address);
  }

  private loadWaitingOutput(now: number): void {
    if (!this.state.outputWaits) return;
    this.state.outputWaits = false;
    this.port.load(this.output.value, this.protection.gate, this.waveformAt(now));
  }

  /** A phase's compare signal is high while the count is at most its WG_COMPx. */
  private plan(now: number): void {
    const { state } = this;
    const { reload, compares, deadTime } = state;
    const upAt = state.origin + this.downStates;
    if (now >= upAt) state.starting = false;
    state.turnAt = now < upAt && (state.starting || state.mode === Mode.CentredTwice) ? upAt : upAt + reload;
    if (state.starting) return;
    for (let phase = 0; phase < PHASES; phase++) {
      const compare = compares[phase];
      this.phases[phase].plan(now, upAt - compare, compare < reload ? upAt + compare : Infinity, deadTime);
    }
  }

  private drive(now: number): void {
    this.edges.replan(now);
    this.alarm.at(this.state.turnAt);
  }
}
