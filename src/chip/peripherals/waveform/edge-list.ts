import { Edge } from '../../pins/timetable.js';

/** Each edge that a carrier period can have has a slot here. Their order mostly stays, which makes sorting them cheap. */
export class EdgeList {
  readonly slots: number[] = Array.from({ length: Edge.Most }, () => Edge.None);
  private readonly order: number[] = this.slots.map((_, slot) => slot);

  sortInto(edges: number[]): void {
    const { slots, order } = this;
    let latest = 0;
    for (let next = 0; next < Edge.Most; next++) {
      const edge = slots[order[next]];
      edges[next] = edge;
      if (edge >= latest) latest = edge;
      else this.sink(edges, next);
    }
  }

  private sink(edges: number[], from: number): void {
    const { order } = this;
    for (let at = from; at > 0 && edges[at - 1] > edges[at]; at--) {
      [edges[at - 1], edges[at]] = [edges[at], edges[at - 1]];
      [order[at - 1], order[at]] = [order[at], order[at - 1]];
    }
  }
}
