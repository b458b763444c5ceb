/** An edge is one number, so that they sort by time, then off before on, then by pin. */
export const enum Edge {
  Pin = 0b111,
  TurnsOn = 0b1000,
  TimeShift = 4,
  /** It sorts behind any. */
  None = 0x3fff_ffff,
  /** Those of six pins in one carrier period. */
  Most = 15,
  /** V8 reaches an array quickest if it is too large for its heap, and a mask keeps the index within bounds. */
  Room = 32,
}

/** What a few pins will do, as far as that is planned. It is plain data, and its times are those of `now`. */
export interface Timetable {
  from: number;
  /** A bit for each pin, at `from`. */
  levels: number;
  /** Each turns one pin over. Their times count from `from`, and None ends them. */
  readonly edges: Int32Array;
  /** The next timetable comes then at the latest. */
  endsAt: number;
}

export function emptyTimetable(): Timetable {
  return { from: 0, levels: 0, edges: new Int32Array(Edge.Room).fill(Edge.None), endsAt: Infinity };
}

/** Starts it again with no edge planned. */
export function holdLevels(timetable: Timetable, from: number, levels: number): void {
  timetable.from = from;
  timetable.levels = levels;
  timetable.edges[0] = Edge.None;
  timetable.endsAt = Infinity;
}
