// The least cut of a graph, by Dinic's blocking flows. One graph after another uses the same arrays.

/** Less room than this on an arc is rounding. */
const NOTHING = 1e-6;

export class MinCut {
  /** For each member: what it costs more to be chosen than not. */
  readonly costs: Float64Array;
  readonly #firstArcs: Int32Array;
  /** For each member, its next arc to try. */
  readonly #untried: Int32Array;
  readonly #depths: Int32Array;
  readonly #queue: Int32Array;
  readonly #nextArcs: Int32Array;
  readonly #heads: Int32Array;
  readonly #rooms: Float64Array;
  #members = 0;
  #arcs = 0;

  /** A link has two arcs. */
  constructor(mostMembers: number, mostArcs: number) {
    this.costs = new Float64Array(mostMembers);
    this.#firstArcs = new Int32Array(mostMembers);
    this.#untried = new Int32Array(mostMembers);
    this.#depths = new Int32Array(mostMembers);
    this.#queue = new Int32Array(mostMembers);
    this.#nextArcs = new Int32Array(mostArcs);
    this.#heads = new Int32Array(mostArcs);
    this.#rooms = new Float64Array(mostArcs);
  }

  /** The costs stay as they are. */
  begin(members: number): void {
    this.#members = members;
    this.#arcs = 0;
    this.#firstArcs.fill(-1, 0, members);
  }

  #addArc(from: number, to: number, room: number): void {
    const arc = this.#arcs++;
    this.#nextArcs[arc] = this.#firstArcs[from];
    this.#firstArcs[from] = arc;
    this.#heads[arc] = to;
    this.#rooms[arc] = room;
  }

  /** The cost of choosing `to` without `from`. */
  link(from: number, to: number, cost: number): void {
    this.#addArc(from, to, cost);
    this.#addArc(to, from, 0);
  }

  /** Counts the steps from the members that have flow to give. Returns whether any that can take it is reached. */
  #findDepths(): boolean {
    const depths = this.#depths;
    const queue = this.#queue;
    let size = 0;
    for (let member = 0; member < this.#members; member++) {
      this.#untried[member] = this.#firstArcs[member];
      depths[member] = this.costs[member] > NOTHING ? 0 : -1;
      if (depths[member] === 0) queue[size++] = member;
    }
    let isOpen = false;
    for (let at = 0; at < size; at++) {
      isOpen ||= this.costs[queue[at]] < -NOTHING;
      for (let arc = this.#firstArcs[queue[at]]; arc >= 0; arc = this.#nextArcs[arc]) {
        if (this.#rooms[arc] <= NOTHING || depths[this.#heads[arc]] >= 0) continue;
        depths[this.#heads[arc]] = depths[queue[at]] + 1;
        queue[size++] = this.#heads[arc];
      }
    }
    return isOpen;
  }

  /** Returns how much of the flow was taken. */
  #push(member: number, flow: number): number {
    let taken = Math.min(flow, Math.max(0, -this.costs[member]));
    this.costs[member] += taken;
    for (let arc = this.#untried[member]; arc >= 0 && flow - taken > NOTHING; arc = this.#nextArcs[arc]) {
      this.#untried[member] = arc;
      if (this.#rooms[arc] <= NOTHING || this.#depths[this.#heads[arc]] !== this.#depths[member] + 1) continue;
      const passed = this.#push(this.#heads[arc], Math.min(flow - taken, this.#rooms[arc]));
      this.#rooms[arc] -= passed;
      this.#rooms[arc ^ 1] += passed;
      taken += passed;
    }
    if (flow - taken > NOTHING) this.#untried[member] = -1;
    return taken;
  }

  solve(): void {
    while (this.#findDepths())
      for (let member = 0; member < this.#members; member++)
        if (this.#depths[member] === 0) this.costs[member] -= this.#push(member, this.costs[member]);
  }

  /** For the least cost in all. */
  isChosen(member: number): boolean {
    return this.#depths[member] < 0;
  }
}
