/** The edges of six pins in one carrier period, and some to spare. */
const MOST_EDGES = 16;

/** An edge is one number, so that they sort by time, then off before on, then by pin. */
export const enum Edge {
  Pin = 0b111,
  TurnsOn = 0b1000,
  TimeShift = 4,
}

/** What a few pins will do, as far as that is planned. It is plain data, and its times are those of `now`. */
export interface Timetable {
  from: number;
  /** A bit for each pin, at `from`. */
  levels: number;
  /** Each turns one pin over. Their times count from `from`. */
  readonly edges: Int32Array;
  count: number;
  /** The next timetable comes then at the latest. */
  endsAt: number;
}

export function emptyTimetable(): Timetable {
  return { from: 0, levels: 0, edges: new Int32Array(MOST_EDGES), count: 0, endsAt: Infinity };
}

/** Starts it again with no edge planned. */
export function holdLevels(timetable: Timetable, from: number, levels: number): void {
  timetable.from = from;
  timetable.levels = levels;
  timetable.count = 0;
  timetable.endsAt = Infinity;
}

export function sortEdges({ edges, count }: Timetable): void {
  for (let next = 1; next < count; next++) {
    const edge = edges[next];
    let at = next;
    for (; at > 0 && edges[at - 1] > edge; at--) edges[at] = edges[at - 1];
    edges[at] = edge;
  }
}
