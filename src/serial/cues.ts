/**
 * What the host can do to a line. Each cue is one logged input: its kind, and then bytes or a value. Saved runs store
 * them, so the numbers never change.
 */
import type { Framing, Parity } from '../parts/uart/framing.js';

export const enum Cue {
  Bytes = 0,
  /** Bytes from a scenario, which sends them again itself after a change to the past. */
  Script = 1,
  /** Microseconds before the next cue. */
  Pause = 2,
  Break = 3,
  /** The bits of `Modem`. */
  Modem = 4,
  /** The host's own baud rate and framing, where 0 follows the firmware. */
  Rate = 5,
  Framing = 6,
  /** Another client has come: wait until the one before has had its answer. */
  Turn = 7,
  /** Takes effect at once. A cue that must not wait behind unwanted bytes is on its way. */
  Hurry = 8,
}

export const enum Modem {
  Dtr = 1,
  Rts = 2,
  /** The host sends only while CTS is on. */
  Handshake = 4,
  /** A `Hurry` went before this. */
  Urgent = 8,
}

/** RFC 2217 numbers them so too, from 1. */
export const PARITY_CODES: readonly Parity[] = ['none', 'odd', 'even', 'mark', 'space'];

export function carriesBytes(kind: Cue): boolean {
  return kind === Cue.Bytes || kind === Cue.Script;
}

export function bytesCue(kind: Cue, bytes: Uint8Array): Buffer {
  // Not from Node's pool, whose slabs would outlive the young generation at a stream's pace.
  const cue = Buffer.alloc(1 + bytes.length, kind);
  cue.set(bytes, 1);
  return cue;
}

export function valueCue(kind: Cue, value: number = 0): Buffer {
  const cue = Buffer.alloc(5, kind);
  cue.writeUInt32LE(Math.round(value), 1);
  return cue;
}

export function packFraming({ dataBits, parity, stopBits }: Partial<Framing>): number {
  return (
    (dataBits ?? 0) | ((parity ? PARITY_CODES.indexOf(parity) + 1 : 0) << 4) | (Math.ceil(stopBits ?? 0) << 8)
  );
}

/** `usual` gives what the value leaves open. */
export function unpackFraming(value: number, usual: Framing): Framing {
  const [dataBits, parity, stopBits] = [value & 15, (value >> 4) & 15, value >> 8];
  return {
    dataBits: dataBits >= 5 && dataBits <= 8 ? (dataBits as Framing['dataBits']) : usual.dataBits,
    parity: PARITY_CODES.find((_, index) => index + 1 === parity) ?? usual.parity,
    stopBits: stopBits === 1 || stopBits === 2 ? stopBits : usual.stopBits,
  };
}
