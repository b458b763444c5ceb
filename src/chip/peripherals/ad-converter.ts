import { hex } from '../../support/numbers.js';
import type { Core, Peripheral } from '../core.js';
import type { Alarm } from '../scheduler.js';
import { AD_COMMAND, AD_RESULT, AD_TEST, AD_TIME } from '../sfr/layouts.js';
import type { Register } from '../sfr/register.js';

const { M, ACH, GO } = AD_COMMAND;
const { STATUS } = AD_RESULT;
const { SAM, CONV } = AD_TIME;
const { OFF1, OFF0 } = AD_TEST;

/** AD_COMMAND's M field. */
const enum Mode {
  TenBits,
  EightBits,
  DetectAbove,
  DetectBelow,
}

const enum States {
  SampleDelay = 2,
  /** The manual's 1.5, rounded up. */
  ConversionOverhead = 2,
}

/** Channels with no pin of their own. */
const enum Channel {
  Angnd = 14,
  Vref = 15,
}

const LEAST_SAM = 1;
const LEAST_CONV = 2;
const LADDER_STEPS = 256;
const HIGH_BYTE = 0xff00;
/** Indexed by OFF1:0. */
const OFFSET_VOLTS = [0, 0.0025, -0.0025, -0.005];

function bitsOf(mode: Mode): number {
  return mode === Mode.TenBits ? 10 : 8;
}

/** The A/D converter. A threshold mode converts round after round, but sleeps while its input is steady. */
export class AdConverter implements Peripheral {
  private readonly result: Register;
  private readonly command: Register;
  private readonly test: Register;
  private readonly timing: Register;
  private readonly interrupt: () => void;
  private readonly alarm: Alarm;
  /** Rings as sampling ends, for an input that has to be asked. */
  private readonly hold: Alarm;
  private readonly state: {
    /** The command waits for an EPA event. */
    armed: boolean;
    threshold: number;
    /** On the sample capacitor; it follows the pin until `heldAt`. */
    volts: number;
    heldAt: number;
    sampleStates: number;
    convertStates: number;
  };

  constructor(private readonly core: Core) {
    const { sfrs, pins, scheduler, interrupts, keeper } = core;
    this.state = keeper.keep({
      armed: false,
      threshold: 0,
      volts: 0,
      heldAt: 0,
      sampleStates: 0,
      convertStates: 0,
    });
    this.interrupt = interrupts.source('AD');
    this.hold = scheduler.alarm(() => (this.state.volts = this.input()));
    this.alarm = scheduler.alarm(() => this.finish());
    this.timing = sfrs.get('AD_TIME').behave({
      write: (value) => {
        if (this.busy) core.reporter.warn('ad-busy', () => 'AD_TIME is written during a conversion');
        this.timing.value = value;
      },
    });
    this.command = sfrs.get('AD_COMMAND').behave({ write: (value) => this.writeCommand(value) });
    this.test = sfrs.get('AD_TEST').behave({
      write: (value) => {
        this.test.storeFields(value);
        this.onInputChanged();
      },
    });
    this.result = sfrs.get('AD_RESULT').behave({
      write: (value, lanes) => {
        if (lanes & HIGH_BYTE) this.state.threshold = value >> 8;
        this.onInputChanged();
      },
    });
    pins.voltsChanged.subscribe(() => this.onInputChanged());
  }

  reset(): void {
    this.state.armed = false;
    this.state.threshold = 0;
    this.hold.cancel();
    this.alarm.cancel();
  }

  onEpaEvent(): void {
    if (this.state.armed) this.start();
  }

  private get busy(): boolean {
    return STATUS.isSet(this.result.word);
  }

  private get mode(): Mode {
    return M.of(this.command.byte);
  }

  private get channel(): number {
    return ACH.of(this.command.byte);
  }

  private writeCommand(command: number): void {
    this.command.storeFields(command);
    if (GO.isSet(command)) this.start();
    else {
      this.state.armed = true;
      this.hold.cancel();
      this.alarm.cancel();
      this.result.change(STATUS.with(this.result.word, 0));
    }
  }

  private readonly start = (): void => {
    const { state, channel } = this;
    const sam = SAM.of(this.timing.byte);
    const conv = CONV.of(this.timing.byte);
    if (sam < LEAST_SAM || conv < LEAST_CONV) this.warnOfTiming();
    if (channel >= this.core.variant.analogChannels && channel < Channel.Angnd) this.warnOfChannel();
    state.armed = false;
    state.sampleStates = States.SampleDelay + 4 * sam + 1;
    state.convertStates = bitsOf(this.mode) * (conv + 1) + States.ConversionOverhead;
    this.result.change(STATUS.mask | channel);
    this.sampleUntil(this.core.scheduler.clocked + state.sampleStates);
  };

  private readonly sampleUntil = (time: number): void => {
    this.state.heldAt = time;
    const moves = this.core.pins.moves(this.channel);
    if (!moves) this.state.volts = this.input();
    if (moves) this.hold.at(time);
    else if (this.hold.armed) this.hold.cancel();
    this.alarm.at(time + this.state.convertStates);
  };

  private sampleInNextRound(): void {
    const { heldAt, sampleStates, convertStates } = this.state;
    const round = sampleStates + convertStates;
    this.sampleUntil(heldAt + round * (Math.floor((this.core.scheduler.clocked - heldAt) / round) + 1));
  }

  private readonly input = (): number => {
    const { channel } = this;
    const { pins, variant } = this.core;
    const test = this.test.byte;
    const offset = OFFSET_VOLTS[2 * OFF1.of(test) + OFF0.of(test)];
    if (channel === Channel.Vref) return offset + pins.vref;
    return offset + (channel < variant.analogChannels ? pins.voltsOn(channel) : 0);
  };

  private onInputChanged(): void {
    if (!this.busy) return;
    if (!this.alarm.armed) this.keepDetecting();
    else if (this.core.scheduler.clocked < this.state.heldAt) this.state.volts = this.input();
  }

  private keepDetecting(): void {
    if (this.core.pins.moves(this.channel) || this.isPastThreshold(this.input())) this.sampleInNextRound();
  }

  private isPastThreshold(volts: number): boolean {
    const reference = (this.state.threshold * this.core.pins.vref) / LADDER_STEPS;
    return this.mode === Mode.DetectAbove ? volts > reference : volts < reference;
  }

  private readonly finish = (): void => {
    const { mode, state } = this;
    if (mode === Mode.TenBits || mode === Mode.EightBits) {
      const bits = bitsOf(mode);
      const fraction = Math.min(Math.max(state.volts / this.core.pins.vref, 0), 1);
      this.complete(Math.round(fraction * ((1 << bits) - 1)) << (16 - bits));
    } else if (this.isPastThreshold(state.volts)) this.complete(0);
    else this.keepDetecting();
  };

  private complete(resultBits: number): void {
    this.result.change(resultBits | this.channel);
    this.interrupt();
  }

  private warnOfTiming(): void {
    const limits = `SAM must be at least ${LEAST_SAM} and CONV at least ${LEAST_CONV}`;
    this.core.reporter.warn('ad-time', () => `AD_TIME is ${hex(this.timing.value, 2)}, but ${limits}`, 0);
  }

  private warnOfChannel(): void {
    const { reporter, variant } = this.core;
    const describe = (): string =>
      `the ${variant.name} has no pin for A/D channel ${this.channel}; it reads 0 V`;
    reporter.warn('ad-channel', describe, this.channel);
  }
}
