// GPS time, as the bits of a float64. It follows up to four interleaved sequences, each with its own usual step.

import { takeZeroedScratch } from '../arena';
import { newModels } from './models';
import { Integers, newIntegers, readBits, readDifference, readSymbol, Stream } from './stream';

@unmanaged
class Sequence {
  time: i64;
  step: i32;
  /** Steps in a row that were far from the usual one. */
  oddSteps: i32;
}

@unmanaged
export class TimeModels {
  sequences: usize;
  current: u32;
  newest: u32;
  /** One model for a sequence that has no step yet, and one for a sequence that has. */
  codes: usize;
  differences: Integers;
  /** 1 in the older formats, which have a code for a time that stays the same. */
  sameCodes: u32;
}

// A code below MULTIPLES tells a step as a multiple of the usual one, from 0 up and then from −1 down.
const GREATEST_MULTIPLE: i32 = 500;
const LEAST_MULTIPLE: i32 = -10;
const MULTIPLES: u32 = GREATEST_MULTIPLE - LEAST_MULTIPLE + 1;
const SMALL_MULTIPLE: i32 = 10;
/** After this many odd steps, the next becomes the usual one. */
const MOST_ODD_STEPS: i32 = 3;
const SEQUENCES: u32 = 4;

enum Context {
  FirstStep,
  UsualStep,
  SmallMultiple,
  LargeMultiple,
  GreatestMultiple,
  NegativeMultiple,
  LeastMultiple,
  NoMultiple,
  NewSequence,
}

function sequenceOf(models: TimeModels): Sequence {
  return changetype<Sequence>(models.sequences + models.current * offsetof<Sequence>());
}

export function newTimeModels(time: i64, hasSameCode: bool): TimeModels {
  const models = changetype<TimeModels>(takeZeroedScratch(offsetof<TimeModels>()));
  models.sequences = takeZeroedScratch(SEQUENCES * offsetof<Sequence>());
  models.codes = newModels(2);
  models.differences = newIntegers(32, Context.NewSequence + 1);
  models.sameCodes = u32(hasSameCode);
  sequenceOf(models).time = time;
  return models;
}

function contextOf(multiple: i32): Context {
  if (multiple === 1) return Context.UsualStep;
  if (multiple === 0) return Context.NoMultiple;
  if (multiple < 0) return multiple === LEAST_MULTIPLE ? Context.LeastMultiple : Context.NegativeMultiple;
  if (multiple === GREATEST_MULTIPLE) return Context.GreatestMultiple;
  return multiple < SMALL_MULTIPLE ? Context.SmallMultiple : Context.LargeMultiple;
}

function stepByMultiple(stream: Stream, models: TimeModels, code: i32): void {
  const sequence = sequenceOf(models);
  const multiple = code <= GREATEST_MULTIPLE ? code : GREATEST_MULTIPLE - code;
  const step = multiple * sequence.step + readDifference(stream, models.differences, contextOf(multiple));
  sequence.time += step;
  if (multiple === 1) sequence.oddSteps = 0;
  const isOdd = multiple === 0 || multiple === GREATEST_MULTIPLE || multiple === LEAST_MULTIPLE;
  if (!isOdd || ++sequence.oddSteps <= MOST_ODD_STEPS) return;
  sequence.step = step;
  sequence.oddSteps = 0;
}

function takeFirstStep(stream: Stream, models: TimeModels): void {
  const sequence = sequenceOf(models);
  sequence.step = readDifference(stream, models.differences, Context.FirstStep);
  sequence.time += sequence.step;
  sequence.oddSteps = 0;
}

function startSequence(stream: Stream, models: TimeModels): void {
  const high = i32(sequenceOf(models).time >> 32) + readDifference(stream, models.differences, Context.NewSequence);
  models.newest = (models.newest + 1) % SEQUENCES;
  models.current = models.newest;
  const sequence = sequenceOf(models);
  sequence.time = (i64(high) << 32) | i64(readBits(stream, 32));
  sequence.step = 0;
  sequence.oddSteps = 0;
}

/** The last four codes of either model start a sequence, or go over to one of the other three. Returns false after going over. */
function readCode(stream: Stream, models: TimeModels): bool {
  const hasStep = sequenceOf(models).step !== 0;
  const ownCodes = models.sameCodes + (hasStep ? MULTIPLES : 1);
  const code = readSymbol(stream, models.codes, u32(hasStep), ownCodes + SEQUENCES);
  if (code > ownCodes) models.current = (models.current + code - ownCodes) % SEQUENCES;
  else if (code === ownCodes) startSequence(stream, models);
  else if (hasStep && code < MULTIPLES) stepByMultiple(stream, models, code);
  else if (!hasStep && code === models.sameCodes) takeFirstStep(stream, models);
  return code <= ownCodes;
}

export function readTime(stream: Stream, models: TimeModels): i64 {
  if (!readCode(stream, models)) readCode(stream, models);
  return sequenceOf(models).time;
}
