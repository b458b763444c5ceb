import { hex } from '../../support/numbers.js';
import type { Core, Peripheral } from '../core.js';
import type { Alarm } from '../scheduler.js';
import { CCR1 } from '../sfr/layouts.js';

const FIRST_KEY = 0x1e;
/** Each doubles the interval of the one before. The MC and the MD know only the first. */
const SECOND_KEYS = [0xe1, 0xa1, 0x61, 0x21];
const SHORTEST_INTERVAL = 0x10000;
const NO_FIRST_KEY = -1;

export class Watchdog implements Peripheral {
  private readonly overflow: Alarm;
  private readonly secondKeys: readonly number[];
  /** `firstKeyAfter` is the count of interrupts taken when the first key was written. */
  private readonly state: { firstKeyAfter: number; overflowAt: number };

  constructor(private readonly core: Core) {
    const { variant, scheduler, power, sfrs, keeper } = core;
    this.state = keeper.keep({ firstKeyAfter: NO_FIRST_KEY, overflowAt: Infinity });
    this.secondKeys = variant.id === 'mh' ? SECOND_KEYS : SECOND_KEYS.slice(0, 1);
    this.overflow = scheduler.alarm(() => {
      if (this.statesLeft > 0) this.overflow.at(this.state.overflowAt);
      else {
        this.restart(Infinity);
        power.requestReset('watchdog');
      }
    });
    const register = sfrs.get('WATCHDOG');
    register.behave({
      write: (key) => {
        register.value = key;
        this.take(key);
      },
    });
  }

  /** States until it resets the chip; Infinity while it is off. */
  get statesLeft(): number {
    return this.state.overflowAt - this.core.scheduler.clocked;
  }

  reset(): void {
    this.state.firstKeyAfter = NO_FIRST_KEY;
    this.state.overflowAt = Infinity;
    this.overflow.cancel();
  }

  leaveReset(): void {
    const { memoryMap, power } = this.core;
    const enabled = !CCR1.WDE.isSet(memoryMap.configuration.ccr1);
    if (enabled && power.state.mode === 'running') this.restart(SHORTEST_INTERVAL);
  }

  private take(key: number): void {
    const { interrupts, reporter } = this.core;
    const { firstKeyAfter } = this.state;
    this.state.firstKeyAfter = key === FIRST_KEY ? interrupts.taken : NO_FIRST_KEY;
    if (key === FIRST_KEY) return;
    const doublings = key === SECOND_KEYS[0] ? 0 : this.secondKeys.indexOf(key);
    if (doublings < 0 || firstKeyAfter === NO_FIRST_KEY) {
      reporter.warn(
        'watchdog',
        () => `${hex(key, 2)} completes no key sequence, so the watchdog is not cleared`,
      );
    } else if (firstKeyAfter !== interrupts.taken) {
      reporter.warn(
        'watchdog',
        () => 'an interrupt came between the two keys, so the watchdog is not cleared',
      );
    } else this.restart(SHORTEST_INTERVAL << doublings);
  }

  private restart(interval: number): void {
    const { state } = this;
    const { scheduler, reporter } = this.core;
    const now = scheduler.clocked;
    if (state.overflowAt !== Infinity) reporter.meter?.watchdogCleared(state.overflowAt - now);
    // An alarm that rings too soon sets itself again, which spares a polling loop the scheduler.
    if (now + interval < state.overflowAt) this.overflow.at(now + interval);
    state.overflowAt = now + interval;
  }
}
