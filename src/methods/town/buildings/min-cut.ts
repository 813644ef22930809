// The least cut of a graph, by Dinic's blocking flows.

/** Less room than this on an arc is rounding. */
const NOTHING = 1e-6;

export class MinCut {
  /** For each member: what it costs more to be chosen than not. */
  readonly costs: Float64Array;
  readonly #firstArcs: Int32Array;
  readonly #nextArcs: number[] = [];
  readonly #heads: number[] = [];
  readonly #rooms: number[] = [];
  readonly #depths: Int32Array;

  constructor(count: number) {
    this.costs = new Float64Array(count);
    this.#firstArcs = new Int32Array(count).fill(-1);
    this.#depths = new Int32Array(count);
  }

  #addArc(from: number, to: number, room: number): void {
    this.#nextArcs.push(this.#firstArcs[from]);
    this.#firstArcs[from] = this.#heads.push(to) - 1;
    this.#rooms.push(room);
  }

  /** The cost of choosing `to` without `from`. */
  link(from: number, to: number, cost: number): void {
    this.#addArc(from, to, cost);
    this.#addArc(to, from, 0);
  }

  /** Counts the steps from the members that have flow to give. Returns whether any that can take it is reached. */
  #findDepths(): boolean {
    const [depths, queue] = [this.#depths.fill(-1), [] as number[]];
    for (let member = 0; member < depths.length; member++) if (this.costs[member] > NOTHING) queue.push(member);
    for (const member of queue) depths[member] = 0;
    let isOpen = false;
    for (let at = 0; at < queue.length; at++) {
      isOpen ||= this.costs[queue[at]] < -NOTHING;
      for (let arc = this.#firstArcs[queue[at]]; arc >= 0; arc = this.#nextArcs[arc]) {
        if (this.#rooms[arc] <= NOTHING || depths[this.#heads[arc]] >= 0) continue;
        depths[this.#heads[arc]] = depths[queue[at]] + 1;
        queue.push(this.#heads[arc]);
      }
    }
    return isOpen;
  }

  /** Returns how much of the flow was taken. `arcs` has each member's next arc to try. */
  #push(member: number, flow: number, arcs: Int32Array): number {
    let taken = Math.min(flow, Math.max(0, -this.costs[member]));
    this.costs[member] += taken;
    for (; arcs[member] >= 0 && flow - taken > NOTHING; ) {
      const arc = arcs[member];
      const isOnward = this.#rooms[arc] > NOTHING && this.#depths[this.#heads[arc]] === this.#depths[member] + 1;
      const passed = isOnward ? this.#push(this.#heads[arc], Math.min(flow - taken, this.#rooms[arc]), arcs) : 0;
      this.#rooms[arc] -= passed;
      this.#rooms[arc ^ 1] += passed;
      taken += passed;
      if (flow - taken > NOTHING) arcs[member] = this.#nextArcs[arc];
    }
    return taken;
  }

  /** Whether each member is chosen, for the least cost in all. */
  solve(): (member: number) => boolean {
    while (this.#findDepths()) {
      const arcs = this.#firstArcs.slice();
      for (let member = 0; member < arcs.length; member++)
        if (this.#depths[member] === 0) this.costs[member] -= this.#push(member, this.costs[member], arcs);
    }
    return (member) => this.#depths[member] < 0;
  }
}
