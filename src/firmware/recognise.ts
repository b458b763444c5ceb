/** Tells files apart by their content, and reads each. */
import { InputError } from '../support/input-error.js';
import type { CodePage } from '../text/encodings.js';
import { decodeRaw, reportGuess, settingName } from '../text/text-file.js';
import { rawText } from '../text/unicode.js';
import { isCoverage, readCoverage } from './analysis/coverage-file.js';
import { isControlLine } from './assembler/controls.js';
import { OPERATIONS } from './assembler/operations.js';
import { namesAndPaths, parseStatement, withoutComment } from './assembler/statement.js';
import type { SourceFile } from './assembler/statement.js';
import type { Segment } from './firmware.js';
import { isAsCode, isAsMap, isNoIce, readAsCode, readAsMap, readNoIce } from './formats/as-files.js';
import { Rank } from './formats/content.js';
import type { Content, Loading } from './formats/content.js';
import { isElf, readElf } from './formats/elf/elf.js';
import { isIntelHex, isSRecords, readIntelHex, readSRecords } from './formats/hex-records.js';
import type { Reach } from './formats/hex-records.js';
import { isAsm96Listing, readAsm96Listing } from './formats/listings/asm96-listing.js';
import { isFreeListing, readFreeListing } from './formats/listings/free-listing.js';
import { isIdaMap, readIdaMap } from './formats/names/ida-map.js';
import { isNameList, readNameList, withoutCommentLines } from './formats/names/name-list.js';
import { isNameTable, readNameTable } from './formats/names/name-table.js';
import { readModules } from './formats/omf96/modules.js';
import type { ObjectModule } from './formats/omf96/modules.js';
import { isLibrary, isObject } from './formats/omf96/omf96.js';
import type { Dump } from './formats/raw-binary.js';
import { isRl96Map, readRl96Map } from './formats/rl96-map.js';
import { ADDRESS_SPACE } from './image.js';
import { isText } from './is-text.js';

/** Sources, objects and dumps make sense only together with the others of their kind. */
export type Recognised =
  | { readonly kind: 'source'; readonly source: SourceFile }
  | { readonly kind: 'object' | 'library'; readonly path: string; readonly modules: readonly ObjectModule[] }
  | { readonly kind: 'dump'; readonly dump: Dump }
  | { readonly kind: 'content'; readonly path: string; readonly content: Content };

type Format<Data> = readonly [
  matches: (head: Data) => boolean,
  read: (path: string, data: Data, loading: Loading, page?: CodePage) => Content,
  /** The part whose meaning depends on the code page, if any does. */
  used?: (text: string) => string,
];

const HEAD_CHARACTERS = 16_384;
const LONGEST_BLANK_FILE = 128;
const RAREST_STATEMENT = 50;
const FEW_LINES = 3;
const MOST_BANKS = 256;

function image(segments: readonly Segment[]): Content {
  return { rank: Rank.Linker, segments };
}

/** A HEX or S-record file, or the chosen bank of one that reaches past 64 KB. */
function records(path: string, loading: Loading, read: (reach: Reach) => Segment[]): Content {
  const { bank } = loading;
  if (bank === undefined)
    return image(read({ size: ADDRESS_SPACE, advice: `pick a bank with ${settingName(loading, 'bank')}` }));
  const segments = read({ size: MOST_BANKS * ADDRESS_SPACE });
  const bankOf = ({ address }: Segment): number => Math.floor(address / ADDRESS_SPACE);
  const banks = [...new Set(segments.map(bankOf))];
  if (banks.at(-1) === 0) return image(segments);
  if (!banks.includes(bank))
    throw new InputError(`${path}: there is no bank ${bank}; it has bytes in ${banks.join(', ')}`);
  const chosen = segments.filter((segment) => bankOf(segment) === bank);
  return {
    ...image(chosen.map(({ address, bytes }) => ({ address: address % ADDRESS_SPACE, bytes }))),
    isBank: true,
    describe: () => ({ dumps: [] }),
  };
}

const BINARY_FORMATS: readonly Format<Buffer>[] = [
  [isElf, readElf],
  [isAsCode, (path, bytes) => image(readAsCode(path, bytes))],
];

const TEXT_FORMATS: readonly Format<string>[] = [
  [isCoverage, readCoverage, String],
  [isAsm96Listing, readAsm96Listing, namesAndPaths],
  [isRl96Map, readRl96Map, namesAndPaths],
  [isIntelHex, (path, text, loading) => records(path, loading, (reach) => readIntelHex(path, text, reach))],
  [
    isSRecords,
    (path, text, loading) => records(path, loading, (reach) => readSRecords(path, text, loading.log, reach)),
  ],
  [isAsMap, readAsMap, namesAndPaths],
  [isNoIce, readNoIce, namesAndPaths],
  [isIdaMap, readIdaMap, String],
  [isFreeListing, readFreeListing, namesAndPaths],
  [isNameTable, readNameTable, String],
  [isNameList, readNameList, withoutCommentLines],
];

/** A quick look, which spares the assembler most other kinds of text. */
function couldBeSource(head: string): boolean {
  const lines = head.split('\n').filter((line) => withoutComment(line).trim() !== '');
  const known = lines.filter((line) => {
    const { name, operation } = parseStatement(line, (word) => OPERATIONS.has(word));
    return name !== undefined || OPERATIONS.has(operation) || isControlLine(line);
  });
  return lines.length <= FEW_LINES || known.length * RAREST_STATEMENT >= lines.length;
}

/** One run from address 0 would cover the SFRs: it is an EPROM as its programmer saved it. */
function dumpOrContent(path: string, content: Content): Recognised {
  const run = content.segments?.length === 1 ? content.segments[0] : undefined;
  if (run?.address !== 0) return { kind: 'content', path, content };
  return { kind: 'dump', dump: { path, bytes: run.bytes, fromRecords: true, isBank: content.isBank } };
}

export function unknownKind(path: string): string {
  return `${path}: this text is no source, HEX file, listing, map or list of names: it is no known kind of file`;
}

function isBlank(bytes: Buffer): boolean {
  return (
    bytes.length <= LONGEST_BLANK_FILE && /^[\s\0\x1a\xbb\xbf\xef\xfe\xff]*$/.test(bytes.toString('latin1'))
  );
}

export function recognise(path: string, loading: Loading): Recognised {
  const { files, encoding } = loading;
  const bytes = files.read(path);
  if (isObject(bytes) || isLibrary(bytes)) {
    return {
      kind: isObject(bytes) ? 'object' : 'library',
      path,
      modules: readModules(path, bytes, encoding),
    };
  }
  const binary = BINARY_FORMATS.find(([matches]) => matches(bytes));
  if (binary) return { kind: 'content', path, content: binary[1](path, bytes, loading) };

  const raw = rawText(bytes, encoding);
  if (raw.text.trim() === '' && isBlank(bytes)) throw new InputError(`${path}: the file is empty`);
  if (!isText(raw, bytes.length)) return { kind: 'dump', dump: { path, bytes } };
  const decoded = decodeRaw(raw, encoding);
  const { text, guess } = decoded;
  // However long a title is, it must not hide what follows.
  const head = text.replace(/^[ \t]*[;#].*\n/gm, '').slice(0, HEAD_CHARACTERS);
  const format = TEXT_FORMATS.find(([matches]) => matches(head));
  if (!format && !couldBeSource(head)) throw new InputError(unknownKind(path));
  const used = format ? format[2] : namesAndPaths;
  if (guess && used) reportGuess(path, decoded, used(text), loading);
  if (format) return dumpOrContent(path, format[1](path, text, loading, decoded.page));
  return { kind: 'source', source: { path, ...decoded } };
}
