/** Node puts U+FFFD for the bytes of an argument that are not UTF-8. Linux still has them. */
import { readFileSync } from 'node:fs';
import { quietly } from '../support/quietly.js';
import { LOST_BYTE, readablePath } from '../text/disk-names.js';

/** Node cannot give a child such bytes as arguments, so the init gives it them here. */
const RAW_VARIABLE = 'MCS96_RAW_ARGUMENTS';
/** What may stand before and after a path in one argument. */
const AROUND_PATH = /^((?:--[\w-]+=)?file:)([^]*?)((?:,\w+=[ -~]*)?)$|^(--[\w-]+=|)([^]*)$/;

/** Those after the script, with each byte as the character of its number; none if nothing was lost, or can be had. */
function rawArguments(): string[] {
  const given = process.argv.slice(2);
  if (!given.some((word) => word.includes(LOST_BYTE))) return [];
  let raw: string[] = [];
  quietly(() => {
    const handed = process.env[RAW_VARIABLE];
    const line = handed === undefined ? readFileSync('/proc/self/cmdline') : Buffer.from(handed, 'base64');
    raw = line.toString('latin1').split('\0').slice(0, -1).slice(-given.length);
  });
  const isSame = given.every((word, index) => word === Buffer.from(raw.at(index) ?? '', 'latin1').toString());
  return isSame ? raw : [];
}

/** For the environment of a child that gets the same arguments. */
export function handedDownArguments(): NodeJS.ProcessEnv {
  const raw = rawArguments();
  if (raw.length === 0) return {};
  return { [RAW_VARIABLE]: Buffer.from(`${raw.join('\0')}\0`, 'latin1').toString('base64') };
}

/** Gives `process.argv` readable names, which lead to the very files that were meant. */
export function recoverArguments(): void {
  rawArguments().forEach((raw, index) => {
    const [before = '', path = '', after = ''] = (AROUND_PATH.exec(raw)?.slice(1) ?? []).filter(
      (piece: string | undefined) => piece !== undefined,
    );
    process.argv[index + 2] = before + readablePath(Buffer.from(path, 'latin1')) + after;
  });
  Reflect.deleteProperty(process.env, RAW_VARIABLE);
}
