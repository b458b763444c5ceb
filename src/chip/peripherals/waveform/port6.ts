import { lowestBit } from '../../../support/numbers.js';
import { Signal } from '../../../support/signal.js';
import type { Core } from '../../core.js';
import { Drive } from '../../pins/pins.js';
import type { Pin } from '../../pins/pins.js';
import type { Reporter } from '../../reporter.js';
import { WG_OUTPUT } from '../../sfr/layouts.js';

const { OP1, OP0, PE6, PH1_2, P6 } = WG_OUTPUT;

export const PHASES = 3;

/** Sets of pins. Each phase has two neighbours, WGx# and then WGx. */
const enum Pins {
  Phase1 = 0b000011,
  Negative = 0b010101,
  Positive = 0b101010,
  AllPhases = 0b111111,
}

/** What the protection circuit does to P6.5:0. */
export const enum Gate {
  Open,
  Inactive,
  PulledUp,
}

/** The output-only port 6: what WG_OUTPUT and the protection circuit let through to its pins. */
export class Port6 {
  /** WG_OUTPUT has handed a pin to the PWM, which drives it from then on, or has taken one back. */
  readonly pwmSelected = new Signal();
  readonly phasePins: readonly Pin[];
  private readonly pins: readonly Pin[];
  private readonly reporter: Reporter;
  private readonly state: {
    /** WG_OUTPUT as it is in force; the register may hold a later value. */
    output: number;
    /** Until WG_OUTPUT is first loaded, the pins keep their weak reset levels. */
    loaded: boolean;
    // Sets of pins.
    generated: number;
    alwaysActive: number;
    activeLow: number;
    active: number;
  };

  constructor({ pins, reporter, keeper }: Core) {
    this.pins = Array.from({ length: 8 }, (_, bit) => pins.get(`P6.${bit}`));
    this.phasePins = this.pins.slice(0, P6.bit);
    this.reporter = reporter;
    this.state = keeper.keep({
      output: 0,
      loaded: false,
      generated: 0,
      alwaysActive: 0,
      activeLow: 0,
      active: 0,
    });
  }

  /** Whether any output of the waveform generator reaches a pin. */
  get carriesWaveform(): boolean {
    return this.state.generated !== 0;
  }

  /** The set of pins that it reaches. */
  get generated(): number {
    return this.state.generated;
  }

  /** Whether anyone listens to a phase's pin. */
  get isHeard(): boolean {
    return this.phasePins.some((pin) => pin.isHeard);
  }

  /** Both outputs of some phase are active. */
  get shootsThrough(): boolean {
    return shortedPhases(this.state.active) !== 0;
  }

  carriesPwm(x: number): boolean {
    return (this.state.output & (PE6.mask << x)) !== 0;
  }

  /** Of the phases' pins, while it carries a waveform. */
  levelsFor(waveform: number): number {
    return this.activeFor(waveform) ^ this.state.activeLow;
  }

  reset(): void {
    Object.assign(this.state, { output: 0, loaded: false, generated: 0, alwaysActive: 0, active: 0 });
    this.pins.forEach((pin, bit) => pin.drive(bit < P6.bit ? Drive.WeakHigh : Drive.WeakLow));
  }

  /** Puts a value of WG_OUTPUT in force. */
  load(output: number, gate: Gate, waveform: number): void {
    const { state } = this;
    const pwmChanged =
      WG_OUTPUT.PE6.isSet(output ^ state.output) || WG_OUTPUT.PE7.isSet(output ^ state.output);
    state.output = output;
    state.loaded = true;
    this.setGate(gate, waveform);
    for (let bit = P6.bit; bit < this.pins.length; bit++) {
      if (!this.carriesPwm(bit - P6.bit)) this.pins[bit].drive((output >> bit) & 1);
    }
    if (pwmChanged) this.pwmSelected.emit();
  }

  setGate(requested: Gate, waveform: number): void {
    const { state } = this;
    const { output } = state;
    if (!state.loaded) return;
    let phases = 0;
    for (let phase = 0; phase < PHASES; phase++) {
      if (output & (PH1_2.mask << phase)) phases |= Pins.Phase1 << (2 * phase);
    }
    // As a plain port, port 6 answers to WG_OUTPUT alone.
    const gate = phases === 0 ? Gate.Open : requested;
    const selected = gate === Gate.Open ? output & Pins.AllPhases : 0;
    state.generated = selected & phases;
    state.alwaysActive = selected & ~phases;
    state.activeLow = (OP1.isSet(output) ? 0 : Pins.Negative) | (OP0.isSet(output) ? 0 : Pins.Positive);
    if (gate === Gate.PulledUp) {
      state.active = 0;
      for (let bit = 0; bit < P6.bit; bit++) this.pins[bit].drive(Drive.WeakHigh);
    } else this.activate(this.activeFor(waveform), Pins.AllPhases);
  }

  /** `waveform` has the bits of the generator's active outputs. */
  show(waveform: number): void {
    const { state } = this;
    const active = this.activeFor(waveform);
    if (active !== state.active) this.activate(active, active ^ state.active);
  }

  private activeFor(waveform: number): number {
    return (waveform & this.state.generated) | this.state.alwaysActive;
  }

  private activate(active: number, pins: number): void {
    const { state } = this;
    const shorted = shortedPhases(active) & ~shortedPhases(state.active);
    state.active = active;
    // Off before on, so that with no dead time a listener still never finds both outputs active.
    this.drive(pins & ~active);
    this.drive(pins & active);
    if (shorted !== 0) this.reportShootThrough(shorted);
  }

  /** Looks at the state anew for each pin: a board that wires one to an EPA input can change it meanwhile. */
  private drive(pins: number): void {
    const { state } = this;
    for (let left = pins; left !== 0; left &= left - 1) {
      const bit = lowestBit(left);
      this.pins[bit].drive(((state.active ^ state.activeLow) >> bit) & 1);
    }
  }

  private reportShootThrough(shorted: number): void {
    for (let left = shorted; left !== 0; left &= left - 1) {
      const x = lowestBit(left) / 2 + 1;
      this.reporter.incident(
        'shoot-through',
        String(x),
        () => `shoot-through: WG${x} and WG${x}# are both active`,
      );
    }
  }
}

/** The WGx# bit of each phase with both outputs active. */
function shortedPhases(active: number): number {
  return active & (active >> 1) & Pins.Negative;
}
