/**
 * Union-find over the numbers below a count. A set's root is its least member, and each member also knows whether it is
 * turned against its parent.
 */
export class DisjointSets {
  readonly parents: Uint32Array;
  readonly turned: Uint8Array;

  constructor(count: number) {
    this.parents = new Uint32Array(count);
    this.turned = new Uint8Array(count);
    for (let member = 0; member < count; member++) this.parents[member] = member;
  }

  /** Afterwards the member's parent is the root, so `turned[member]` is against that. */
  rootOf(member: number): number {
    const { parents, turned } = this;
    let root = member;
    let isTurned = 0;
    for (; parents[root] !== root; root = parents[root]) isTurned ^= turned[root];
    for (let each = member; each !== root; ) {
      const parent = parents[each];
      const againstParent = turned[each];
      parents[each] = root;
      turned[each] = isTurned;
      isTurned ^= againstParent;
      each = parent;
    }
    return root;
  }

  /** Returns the member that is no longer a root, or −1 if the two were in one set already. */
  join(a: number, b: number, isOpposed = false): number {
    const rootA = this.rootOf(a);
    const rootB = this.rootOf(b);
    if (rootA === rootB) return -1;
    const later = Math.max(rootA, rootB);
    this.turned[later] = this.turned[a] ^ this.turned[b] ^ Number(isOpposed);
    this.parents[later] = Math.min(rootA, rootB);
    return later;
  }
}
