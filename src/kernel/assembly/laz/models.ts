// The adaptive models of LAZ's arithmetic code, with the counts and periods that its specification gives.

import { takeScratch, takeZeroedScratch } from '../arena';

/** The chances of all symbols add up to 2¹⁵, and those of a bit to 2¹³. */
export const SYMBOL_BITS: u32 = 15;
export const CHANCE_BITS: u32 = 13;
/** The index has a guess for each of this many equal parts of the whole. */
const INDEX_BITS: u32 = 8;

/** Its header is followed by the index, and then by a start and a count for each symbol. */
@unmanaged
export class SymbolModel {
  symbols: u32;
  total: u32;
  period: u32;
  untilUpdate: u32;
}
const INDEX: usize = 16;
const ENTRIES: usize = INDEX + (2 << INDEX_BITS);

function entryOf(model: SymbolModel, symbol: u32): usize {
  return changetype<usize>(model) + ((<usize>symbol) << 2);
}

export function startOf(model: SymbolModel, symbol: u32): u32 {
  return load<u16>(entryOf(model, symbol), ENTRIES);
}

function countOf(model: SymbolModel, symbol: u32): u32 {
  return load<u16>(entryOf(model, symbol), ENTRIES + 2);
}

function setCount(model: SymbolModel, symbol: u32, count: u32): void {
  store<u16>(entryOf(model, symbol), count, ENTRIES + 2);
}

function halveCounts(model: SymbolModel): void {
  model.total = 0;
  for (let symbol: u32 = 0; symbol < model.symbols; symbol++) {
    setCount(model, symbol, (countOf(model, symbol) + 1) >> 1);
    model.total += countOf(model, symbol);
  }
}

function shareOut(model: SymbolModel): void {
  const scale = u32(0x80000000) / model.total;
  const index = changetype<usize>(model) + INDEX;
  let below: u32 = 0;
  let part: u32 = 0;
  for (let symbol: u32 = 0; symbol < model.symbols; symbol++) {
    store<u16>(entryOf(model, symbol), (scale * below) >> (31 - SYMBOL_BITS), ENTRIES);
    below += countOf(model, symbol);
    const lastPart = (((scale * below) >> (31 - SYMBOL_BITS)) - 1) >> (SYMBOL_BITS - INDEX_BITS);
    for (; part <= lastPart; part++) store<u16>(index + (part << 1), symbol);
  }
}

function updateSymbols(model: SymbolModel): void {
  model.total += model.period;
  if (model.total > 1 << SYMBOL_BITS) halveCounts(model);
  shareOut(model);
  model.period = min((5 * model.period) >> 2, (model.symbols + 6) << 3);
  model.untilUpdate = model.period;
}

function newSymbolModel(symbols: u32): SymbolModel {
  const model = changetype<SymbolModel>(takeScratch(ENTRIES + 4 * (symbols + 1)));
  model.symbols = symbols;
  model.total = symbols;
  for (let symbol: u32 = 0; symbol < symbols; symbol++) setCount(model, symbol, 1);
  store<u16>(entryOf(model, symbols), u32(1) << SYMBOL_BITS, ENTRIES);
  shareOut(model);
  model.period = (symbols + 6) >> 1;
  model.untilUpdate = model.period;
  return model;
}

/** Room for a model in each of that many contexts. Most are never used, so each is made when it is first asked for. */
export function newModels(contexts: u32): usize {
  return takeZeroedScratch(4 * contexts);
}

export function modelAt(models: usize, context: u32, symbols: u32): SymbolModel {
  const slot = models + ((<usize>context) << 2);
  if (load<usize>(slot) === 0) store<SymbolModel>(slot, newSymbolModel(symbols));
  return load<SymbolModel>(slot);
}

/** The symbol whose share holds that place. */
export function symbolAt(model: SymbolModel, place: u32): u32 {
  let symbol: u32 = load<u16>(changetype<usize>(model) + ((place >> (SYMBOL_BITS - INDEX_BITS)) << 1), INDEX);
  while (startOf(model, symbol + 1) <= place) symbol++;
  return symbol;
}

export function countSymbol(model: SymbolModel, symbol: u32): void {
  setCount(model, symbol, countOf(model, symbol) + 1);
  if (--model.untilUpdate === 0) updateSymbols(model);
}

@unmanaged
export class BitModel {
  /** Of a zero. */
  chance: u32;
  zeros: u32;
  total: u32;
  period: u32;
  untilUpdate: u32;
}

export function newBitModel(): BitModel {
  const model = changetype<BitModel>(takeScratch(offsetof<BitModel>()));
  model.chance = 1 << (CHANCE_BITS - 1);
  model.zeros = 1;
  model.total = 2;
  model.period = 4;
  model.untilUpdate = 4;
  return model;
}

export function countBit(model: BitModel, bit: u32): void {
  model.zeros += 1 - bit;
  if (--model.untilUpdate > 0) return;
  model.total += model.period;
  if (model.total > 1 << CHANCE_BITS) {
    model.zeros = (model.zeros + 1) >> 1;
    model.total = max((model.total + 1) >> 1, model.zeros + 1);
  }
  model.chance = (model.zeros * (u32(0x80000000) / model.total)) >> (31 - CHANCE_BITS);
  model.period = min<u32>((5 * model.period) >> 2, 64);
  model.untilUpdate = model.period;
}
