/** What a file's name may say, if its bytes are not UTF-8: an old archive was unpacked as DOS or Windows had packed it. */
import { isUtf8 } from 'node:buffer';
import { CodePage } from './encodings.js';
import { USUAL_CODE_PAGES, guessEncoding } from './guess-encoding.js';
import { mayBeChance } from './unicode.js';

const CODE_PAGES: readonly string[] = [
  ...USUAL_CODE_PAGES,
  ...['shift_jis', 'euc-jp', 'euc-kr', 'koi8-u', 'windows-874'],
  ...[1250, 1253, 1254, 1255, 1256, 1257].map((number) => `windows-${number}`),
  ...[2, 5, 7].map((number) => `iso-8859-${number}`),
];

/** So few Chinese characters may well be valid UTF-8. */
const FEW_CHARACTERS = 3;
const MOST_REMEMBERED = 64;

/** A folder is listed again for each name that is looked for. */
const remembered = new Map<string, ReadonlyMap<string, string>>();

function isInCodePage(name: string): boolean {
  return !isUtf8(Buffer.from(name, 'latin1'));
}

function mayBeInCodePage(name: string): boolean {
  if (!/[\x80-\xff]/.test(name)) return false;
  const text = Buffer.from(name, 'latin1').toString();
  return isInCodePage(name) || text.replace(/[\0-\x7f]/g, '').length <= FEW_CHARACTERS || mayBeChance(text);
}

function readingsOf(names: readonly string[]): Map<string, string> {
  const readings = new Map<string, string>();
  if (names.length === 0) return readings;
  // Two names may read alike in different code pages, so the likeliest comes first.
  const likeliest = guessEncoding(names.filter(isInCodePage).join(' ')).name;
  for (const each of new Set([likeliest, ...CODE_PAGES])) {
    const page = new CodePage(each);
    for (const name of names) {
      const reading = page.decode(name);
      if (!readings.has(reading)) readings.set(reading, name);
    }
  }
  return readings;
}

/** Each name has the character of each byte's number. Returns those in a code page by each of their readings. */
export function nameReadings(names: readonly string[]): ReadonlyMap<string, string> {
  const doubtful = names.filter(mayBeInCodePage);
  const key = doubtful.join('/');
  const readings = remembered.get(key) ?? readingsOf(doubtful);
  if (remembered.size >= MOST_REMEMBERED) remembered.clear();
  remembered.set(key, readings);
  return readings;
}
