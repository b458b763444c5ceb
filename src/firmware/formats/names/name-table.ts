/** Names in columns: a spreadsheet's, or Ghidra's symbol table as it exports it. */
import { InputError } from '../../../support/input-error.js';
import { counted } from '../../../support/text.js';
import { printable } from '../../../text/text-file.js';
import type { DataType } from '../../firmware.js';
import { ADDRESS_SPACE } from '../../image.js';
import { Rank } from '../content.js';
import type { Content, Loading } from '../content.js';
import { describeEntries, entriesOf, isKind, parseKind, parseListedAddress } from './entries.js';
import type { ListedEntry } from './entries.js';
import { areAllRows, isNameList } from './name-list.js';

type Entry = Omit<ListedEntry, 'line'>;
type Column = keyof typeof HEADINGS;

interface Layout {
  readonly separator: string;
  readonly columns: readonly (Column | undefined)[];
  /** The line of the headings, from 1; 0 if there are none. */
  readonly line: number;
}

const HEADINGS = {
  name: /^(name|symbol|label|имя|名称)$/i,
  address: /^(addr(ess)?|adresse|адрес|地址)$/i,
  location: /^location$/i,
  kind: /^(kind|(symbol )?type?|тип|类型)$/i,
  dataType: /^data type$/i,
  signature: /^function signature$/i,
  namespace: /^namespace$/i,
  comment: /^(comment|description|kommentar|комментарий|注释)s?$/i,
};
const SEPARATORS = [',', ';', '\t'];
const HEADINGS_WITHIN = 20;
/** In lines. */
const LONGEST_CELL = 50;
/** Rows without headings that a plain list cannot be: in quotes, or with what would start its comment. */
const BARE_ROW = /^(?:"[^"]+"([,;\t])|[^\s,;"#=]+(;))"?(?:0x[\dA-F]+|[\dA-F]+H|\d+)"?(?:[,;\t]|\s*$)/i;

// prettier-ignore
const GHIDRA_TYPES: readonly (readonly [RegExp, DataType])[] = [
  [/^(s?byte|u?char|db|bool|undefined1|u?int8_t)$/, 'byte'],
  [/^(s?word|u?short|dw|undefined2|u?int16_t|pointer(16)?|addr|.*\*)$/, 'word'],
  [/^(s?dword|u?long|ddw|undefined4|u?int32_t)$/, 'long'],
  [/^float$/, 'real'],
];

/** Ghidra puts a backslash before a comma or a quote, where a spreadsheet doubles the quote. */
function cellsOf(row: string, separator: string): string[] {
  const cell = new RegExp(
    String.raw`(?:^|${separator}) *(?:"((?:\\"(?!${separator}|$)|""|[^"])*)" *(?=${separator}|$)|([^${separator}]*))`,
    'g',
  );
  return [...`${row.startsWith(separator) ? ' ' : ''}${row}`.matchAll(cell)].map((match) => {
    const [quoted, plain = ''] = [match.at(1), match.at(2)];
    return (quoted?.replace(/\\([",])|"(")/g, '$1$2') ?? plain).trim();
  });
}

/** A cell in quotes may go on over several lines. Its row takes them in, and leaves them empty. */
function wholeRows(text: string, separator: string): string[] {
  const rows = text.split('\n');
  const isOpen = (row: string): boolean =>
    row.replace(new RegExp(String.raw`\\"(?!${separator}|$)`, 'g'), '').split('"').length % 2 === 0;
  for (let first = 0; first < rows.length; first++) {
    if (!isOpen(rows[first]) || !`${separator}${rows[first]}`.includes(`${separator}"`)) continue;
    const more = rows.slice(first + 1, first + LONGEST_CELL).findIndex(isOpen) + 1;
    rows[first] = rows.slice(first, first + more + 1).join(' ');
    rows.fill('', first + 1, first + more + 1);
  }
  return rows;
}

function layoutOf(text: string): Layout | undefined {
  const lines = text.split('\n', HEADINGS_WITHIN);
  for (const [index, row] of lines.entries()) {
    const bare = BARE_ROW.exec(row.trim());
    if (bare)
      return { separator: bare.at(1) ?? bare[2], columns: ['name', 'address', 'kind', 'comment'], line: 0 };
    for (const separator of SEPARATORS.filter((each) => row.includes(each) && !/^\s*[;#]/.test(row))) {
      const columns = cellsOf(row, separator).map((cell) =>
        (Object.keys(HEADINGS) as Column[]).find((column) => HEADINGS[column].test(cell)),
      );
      const hasAddress = columns.includes('address') || columns.includes('location');
      // A macro's parameters may have such names.
      const isStatement =
        columns[0] === undefined && /^\s*[^\s"]+[ \t]+[^\s,;]/.test(row.split(separator)[0]);
      if (hasAddress && columns.includes('name') && !isStatement)
        return { separator, columns, line: index + 1 };
    }
  }
  return undefined;
}

/** Whether it has a comment or more after the kind, and all its rows fill those columns as a spreadsheet's do. */
function fillsColumns(lines: readonly string[], { separator, columns }: Layout): boolean {
  if (columns.length <= 3 && !columns.includes('comment')) return false;
  return wholeRows(lines.join('\n'), separator)
    .filter((row) => /^\s*[^\s;#]/.test(row))
    .map((row) => cellsOf(row, separator))
    .every(
      (cells) =>
        cells.length === columns.length &&
        cells[1] !== '' &&
        !cells.some((cell) => /^([;#]|\/\/)/.test(cell)),
    );
}

export function isNameTable(head: string): boolean {
  const layout = layoutOf(head);
  if (!layout) return false;
  const lines = head.split('\n').slice(layout.line);
  // A plain list may have headings too, and lines its rows up with any number of tabs.
  const isLikeList =
    layout.columns.join().startsWith('name,address') && layout.separator !== ';' && isNameList(head);
  const whole = lines.length > HEADINGS_WITHIN ? lines.slice(0, -1) : lines;
  if (layout.line > 0) return !isLikeList || !areAllRows(whole) || fillsColumns(whole, layout);
  // `RET;1` and the like are statements.
  const rows = lines.filter((row) => /^\s*[^\s;#]/.test(row));
  return 2 * rows.filter((row) => BARE_ROW.test(row.trim())).length > rows.length;
}

function ownEntry(cell: (column: Column) => string): Entry {
  if (cell('address') === '') throw new InputError('this row has no address');
  return { ...parseListedAddress(cell('address')), ...(cell('kind') !== '' && parseKind(cell('kind'))) };
}

/** Nothing for what has no place in memory: a parameter, a local, a namespace or an external. */
function ghidraEntry(cell: (column: Column) => string): Entry | undefined {
  const kind = cell('kind').toLowerCase();
  const location = cell('location');
  if (/param|local|namespace|class|external|library|register/.test(kind) || /^$|[[ ]/.test(location))
    return undefined;
  const digits = /^(?:[\w.]+::?)?(?:0x)?([\dA-F]+)H?$/i.exec(location)?.[1];
  if (digits === undefined) throw new InputError(`"${printable(location, 40)}" is no address`);
  const address = parseInt(digits, 16);
  if (address >= ADDRESS_SPACE) return undefined;
  if (kind.includes('function') || cell('signature') !== '') return { address, kind: 'function' };
  if (kind === 'instruction label') return { address, kind: 'label' };
  if (isKind(kind) && kind !== 'label') return { address, ...parseKind(kind) };
  const [, element = '', sizes = ''] =
    /^([^[]*?) *((?:\[\d+\])*)$/.exec(cell('dataType').toLowerCase()) ?? [];
  const type = GHIDRA_TYPES.find(([pattern]) => pattern.test(element))?.[1];
  const count = (sizes.match(/\d+/g) ?? []).reduce((product, size) => product * Number(size), 1);
  // Ghidra calls any label a data label until it has disassembled what is there.
  if (!type) return { address, isData: !/^(undefined|\?\?)?$/.test(element) };
  return { address, kind: type, count };
}

export function readNameTable(path: string, text: string, { log }: Loading): Content {
  const { separator = ',', columns = [], line: headings = 0 } = layoutOf(text) ?? {};
  const rows = wholeRows(text, separator);
  const leftOut: number[] = [];
  let inTitle = true;
  const entries = entriesOf(path, rows.join('\n'), (row, line) => {
    const cells = cellsOf(rows[line - 1], separator);
    const cell = (column: Column): string =>
      (columns.includes(column) && cells.at(columns.indexOf(column))) || '';
    inTitle &&= headings > 0 ? line <= headings : !BARE_ROW.test(row);
    if (cells.join('') === '' || /^"?(#|\/\/)/.test(row) || line === headings) return undefined;
    if (row.startsWith(';') && (separator !== ';' || !/^\w*\d\w*$/.test(cell('address')))) return undefined;
    if (inTitle) {
      log.info(`${path}:${line}: "${printable(row, 60)}" is taken for a title`);
      return undefined;
    }
    const entry = columns.includes('address') ? ownEntry(cell) : ghidraEntry(cell);
    if (!entry) leftOut.push(line);
    // Every switch has its own caseD_0.
    const name = (cell('namespace').startsWith('switchD') ? `${cell('namespace')}_` : '') + cell('name');
    return (
      entry && {
        ...entry,
        ...(name !== '' && { name }),
        ...(cell('comment') !== '' && { comment: cell('comment') }),
      }
    );
  });
  if (leftOut.length > 0) {
    log.warn(
      `${path}:${leftOut[0]}: leaving out ${counted(leftOut.length, 'row')} with no address in the chip's 64 KB`,
    );
  }
  return { rank: Rank.NameList, describe: (linked) => describeEntries(path, entries, linked) };
}
