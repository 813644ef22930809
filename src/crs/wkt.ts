// Well-known text for coordinate systems, versions 1 and 2, as a tree.

export interface WktNode {
  keyword: string;
  values: string[];
  children: WktNode[];
  /** The node as it was written. */
  text: string;
}

const DEEPEST = 32;

/** Undefined if the text is not one whole node. */
export function parseWkt(text: string): WktNode | undefined {
  const stack: (WktNode & { start: number })[] = [];
  for (const match of text.matchAll(/"((?:[^"]|"")*)"|(\w+)\s*[[(]|([\])])|([^\s,[\]()"]+)/g)) {
    const [, quoted, keyword, closing, bare] = match;
    if (keyword) {
      if (
        stack.push({ keyword: keyword.toUpperCase(), values: [], children: [], text: '', start: match.index }) > DEEPEST
      )
        break;
      continue;
    }
    const node = stack.at(-1);
    if (!node) break;
    if (!closing) {
      node.values.push(quoted ?? bare);
      continue;
    }
    node.text = text.slice(node.start, match.index + 1);
    stack.pop();
    if (stack.length === 0) return node;
    stack[stack.length - 1].children.push(node);
  }
  return undefined;
}

export function childOf(node: WktNode | undefined, keyword: RegExp): WktNode | undefined {
  return node?.children.find((child) => keyword.test(child.keyword));
}

/** The first node of that kind, this one included, searching downwards. */
export function findNode(node: WktNode, keyword: RegExp): WktNode | undefined {
  if (keyword.test(node.keyword)) return node;
  return node.children.map((child) => findNode(child, keyword)).find(Boolean);
}

/** Its EPSG code. */
export function codeOf(node: WktNode | undefined): number | undefined {
  const [authority, code] = childOf(node, /^(AUTHORITY|ID)$/)?.values ?? [];
  return (authority?.toUpperCase() === 'EPSG' && Number(code)) || undefined;
}
