// What is decided about each input as it is read: its coordinate system, its filter and its sensor.

import { boxOf, padded, type Vector } from '../core/bounds.js';
import { HermeshError, inputError, quote } from '../core/errors.js';
import { readsRoundOutline } from '../core/option-implied.js';
import type { CheckedOptions } from '../core/options.js';
import { type Crs, crsLabel, crsText, isLocal, parseCrs } from '../crs/crs.js';
import { isSameCrs } from '../crs/transform.js';
import { boundsOfPolygons, type ClipFile, clipIn, readClip } from './clip.js';
import type { Filter } from './filter.js';
import { type Field, fieldNamed, fieldsOf, missingAxes } from './formats/fields.js';
import type { Description } from './formats/packet.js';
import type { SensorFinder } from './sensor-file.js';
import type { Sensor } from './sensors.js';

function columnsOf(names: string[]): (Field | undefined)[] {
  const fields = fieldsOf(names);
  const unknown = names.find((name, at) => !fields[at] && !/^(|_|-|skip|ignore|id|a|alpha)$/i.test(name));
  if (unknown === undefined && missingAxes(fields).length === 0) return fields;
  const problem =
    unknown === undefined
      ? `lacks ${missingAxes(fields).join(', ')}`
      : `has ${quote(unknown)}${fieldNamed(unknown) ? ' twice, or without the rest of its three' : ''}`;
  throw new HermeshError(
    'usage',
    `--columns ${problem}. It takes x, y, z, nx, ny, nz, r, g, b, intensity, class, gps_time, interpolate, and _ to skip one.`,
  );
}

/** The spelling that says most wins, whatever the order of the inputs. */
function fullerOf(a: Crs, b: Crs): Crs {
  const [plain, full] = [a, b].sort(
    (one, other) =>
      Number(isLocal(other)) - Number(isLocal(one)) ||
      Number(Boolean(one.code)) - Number(Boolean(other.code)) ||
      (crsText(one) < crsText(other) ? -1 : 1),
  );
  return {
    ...full,
    verticalCode: full.verticalCode ?? plain.verticalCode,
    verticalUnit: full.verticalUnit ?? plain.verticalUnit,
    isDepth: full.isDepth ?? plain.isDepth,
    isAboveSea: full.isAboveSea ?? plain.isAboveSea,
  };
}

/** In metres: how far round an outline the points are kept, where some are. It is wider than a street. */
const ROUND_OUTLINE = 30;
const METRES_IN_DEGREE = 111_000;

export class Intake {
  readonly columns: (Field | undefined)[] | undefined;
  viewpoint: Vector | undefined;
  /** The inputs that state a system. */
  readonly withCrs = new Set<string>();
  readonly #options: CheckedOptions;
  readonly #givenCrs: Crs | undefined;
  readonly #clip: ClipFile | undefined;
  readonly #filters = new Map<string, Filter>();
  #stated: { crs: Crs; name: string } | undefined;
  #findSensor: SensorFinder | undefined;

  constructor(options: CheckedOptions) {
    this.#options = options;
    this.columns = options.columns && columnsOf(options.columns);
    this.#givenCrs = options.crs === undefined ? undefined : parseCrs(options.crs);
    if (options.crs && !this.#givenCrs) {
      throw new HermeshError(
        'usage',
        `--crs must be a known code such as EPSG:28992, WKT or a PROJ string; found ${quote(options.crs)}.`,
      );
    }
    this.#clip = options.clip === undefined ? undefined : readClip(options.clip);
  }

  /** Those that these inputs are read by, which need not be the run's. */
  get options(): CheckedOptions {
    return this.#options;
  }

  get crs(): Crs | undefined {
    return this.#givenCrs ?? this.#stated?.crs;
  }

  /** What the user should know about the systems, once all inputs are read. */
  async overruled(): Promise<string | undefined> {
    const [given, stated] = [this.#givenCrs, this.#stated];
    if (!given || !stated || (await isSameCrs(given, stated.crs))) return undefined;
    return `${stated.name}: its CRS, ${crsLabel(stated.crs)}, is replaced by --crs ${crsLabel(given)}. The points are not reprojected.`;
  }

  async describe(name: string, { crs, viewpoint }: Description): Promise<void> {
    this.viewpoint ??= viewpoint;
    if (!crs) return;
    this.withCrs.add(name);
    const earlier = this.#stated;
    if (earlier && !(await isSameCrs(earlier.crs, crs))) {
      throw inputError(
        name,
        `its CRS is ${crsLabel(crs)}, but that of ${earlier.name} is ${crsLabel(earlier.crs)}. Reproject one of them first.`,
      );
    }
    this.#stated = { name: earlier?.name ?? name, crs: earlier ? fullerOf(earlier.crs, crs) : crs };
  }

  /** For an input whose header has been read. */
  async filterFor(name: string): Promise<Filter> {
    const { classes, returns, bbox, keepNoise, range } = this.#options;
    const crs = this.#givenCrs ?? (this.withCrs.has(name) ? this.crs : undefined);
    const key = crs ? crsText(crs) : '';
    if (!this.#filters.has(key)) {
      const clip = this.#clip && (await clipIn(this.#clip, crs, (message) => this.#options.onNotice?.(message)));
      const margin = readsRoundOutline(this.#options)
        ? ROUND_OUTLINE / (crs?.inDegrees ? METRES_IN_DEGREE : (crs?.unit ?? 1))
        : 0;
      const box = bbox ? boxOf(bbox) : clip && padded(boundsOfPolygons(clip), margin);
      this.#filters.set(key, { classes, returns, keepNoise, range, clip: margin ? undefined : clip, box });
    }
    return this.#filters.get(key) as Filter;
  }

  async sensorFor(name: string): Promise<Sensor | undefined> {
    const { sensor } = this.#options;
    if (typeof sensor !== 'string') return sensor;
    this.#findSensor ??= await (await import('./sensor-file.js')).readSensorFile(sensor, this.#options.onNotice);
    const found = this.#findSensor(name);
    if (!found)
      throw inputError(name, `${sensor} gives no sensor position for it. Add a row with its name, x, y and z.`);
    return found;
  }
}
