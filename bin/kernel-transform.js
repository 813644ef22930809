// A transform for the kernel's compiler. It shapes the code for V8, so that the source need not.

import { Node, NodeKind } from 'assemblyscript';

/** In expressions. More makes the kernel slower to compile, and no faster. */
const MOST_INLINED = 120;
const HOLDING_STATEMENTS = ['statements', 'members', 'body', 'ifTrue', 'ifFalse'];

/**
 * V8 works out constants and unchanging values anew in each round of a loop that tests at its top, even those that were
 * computed before it. So `for (a; b; c) d` becomes `a; if (b) do d while (c, b)`.
 */
function testedAtEnd({ initializer, condition, incrementor, body, range }) {
  const goesOn = incrementor ? Node.createCommaExpression([incrementor, condition], range) : condition;
  const loop = Node.createIfStatement(condition, Node.createDoStatement(body, goesOn, range), null, range);
  return Node.createBlockStatement(initializer ? [initializer, loop] : [loop], range);
}

function withLoopsTurned(node) {
  for (const name of HOLDING_STATEMENTS.filter((each) => node[each]))
    node[name] = Array.isArray(node[name]) ? node[name].map(withLoopsTurned) : withLoopsTurned(node[name]);
  return node.kind === NodeKind.For && node.condition ? testedAtEnd(node) : node;
}

/** Biome cannot parse a decorator on a function, so the source ends the function's comment with the tag. */
function inlineIfTagged(statement) {
  const { kind, range } = statement;
  if (kind === NodeKind.FunctionDeclaration && /@inline\s+\*\/\s+$/.test(range.source.text.slice(0, range.start)))
    statement.decorators = [Node.createDecorator(Node.createIdentifierExpression('inline', range), null, range)];
}

export default class KernelTransform {
  afterParse({ sources }) {
    for (const source of sources.filter(({ isLibrary }) => !isLibrary)) {
      source.statements.forEach(inlineIfTagged);
      withLoopsTurned(source);
    }
  }

  /** V8 inlines nothing, and spills all vectors round a call. */
  afterCompile(module) {
    this.binaryen.setFlexibleInlineMaxSize(MOST_INLINED);
    this.binaryen.setOneCallerInlineMaxSize(MOST_INLINED);
    this.binaryen.setAllowInliningFunctionsWithLoops(true);
    this.binaryen.setOptimizeLevel(3);
    this.binaryen.setShrinkLevel(0);
    module.optimize();
  }
}
