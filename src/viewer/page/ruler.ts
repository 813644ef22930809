// The scale bar, the coordinates under the cursor, and the measure between two places.

import { WGS84_ELLIPSOID } from '3d-tiles-renderer/three';
import { MathUtils, Vector2, Vector3 } from 'three';
import type { Units } from '../protocol.js';
import type { Stage } from './stage.js';
import { element } from './status.js';

const LONGEST_BAR = 180;
/** In pixels. A press that moves farther is a drag. */
const CLICK_SLACK = 4;

function onGlobe(place: Vector3): string {
  const { lat, lon, height } = WGS84_ELLIPSOID.getPositionToCartographic(place, { lat: 0, lon: 0, height: 0 });
  const [north, east] = [lat, lon].map((angle) => MathUtils.radToDeg(angle).toFixed(7));
  return `latitude ${north}, longitude ${east}, ${height.toFixed(2)} m above the ellipsoid`;
}

export class Ruler {
  units: Units;
  readonly #stage: Stage;
  readonly #toOwn: (place: Vector3) => Vector3;
  /** In the content's coordinates, so that they turn with it. */
  #ends: Vector3[] = [];
  #isDragging = false;

  /** `toOwn` takes a place in the content to the target's coordinates. */
  constructor(stage: Stage, units: Units, toOwn: (place: Vector3) => Vector3) {
    [this.#stage, this.units, this.#toOwn] = [stage, units, toOwn];
    const canvas = stage.renderer.domElement;
    const [pressed, measure] = [new Vector2(), element<HTMLInputElement>('measure')];
    canvas.addEventListener('pointermove', ({ clientX, clientY, buttons }) => {
      stage.cursor.set(clientX, clientY);
      this.#isDragging = buttons !== 0;
      this.show();
    });
    canvas.addEventListener('pointerdown', ({ clientX, clientY }) => pressed.set(clientX, clientY));
    canvas.addEventListener('pointerup', ({ clientX, clientY }) => {
      this.#isDragging = false;
      const isClick = measure.checked && pressed.distanceTo(stage.cursor.set(clientX, clientY)) < CLICK_SLACK;
      const place = isClick && stage.surfaceAt(stage.cursor);
      if (place) this.#ends = [...(this.#ends.length === 1 ? this.#ends : []), stage.content.worldToLocal(place)];
      this.show();
    });
    measure.addEventListener('change', () => {
      this.#ends = [];
      this.show();
    });
  }

  lengthText(length: number, digits = 4): string {
    const rounded = Number(length.toPrecision(digits));
    return `${rounded} ${this.units.name ?? (rounded === 1 ? 'unit' : 'units')}`;
  }

  /** Of a place in the scene. */
  ownPlace(place: Vector3): Vector3 {
    const own = this.#toOwn(this.#stage.content.worldToLocal(place.clone()));
    return this.units.isOnGlobe
      ? own
      : own.multiplyScalar(this.units.perLength).add(new Vector3(...(this.units.origin ?? [])));
  }

  #showMeasure(): void {
    const { camera, content } = this.#stage;
    const ends = this.#ends.map((end) => content.localToWorld(end.clone()));
    const pixels = ends.map((end) => end.clone().project(camera)).filter(({ z }) => z < 1);
    const points = pixels.map(({ x, y }) => `${((x + 1) * innerWidth) / 2},${((1 - y) * innerHeight) / 2}`);
    element('line').setAttribute('points', [points[0], ...points].join(' '));
    const [length, rise] = ends.length === 2 ? [ends[0].distanceTo(ends[1]), Math.abs(ends[0].z - ends[1].z)] : [];
    const text = (value = 0): string => this.lengthText(value * this.units.perLength);
    const hint = element<HTMLInputElement>('measure').checked ? 'Click two places.' : '';
    element('length').textContent = length === undefined ? hint : `${text(length)}, rising ${text(rise)}`;
  }

  show(): void {
    const stage = this.#stage;
    this.#showMeasure();
    if (this.#isDragging) return;
    const surface = stage.surfaceAt(stage.cursor);
    const pixel = this.units.perLength * stage.lengthOfPixelAt(surface ?? stage.controls.target);
    const power = 10 ** Math.floor(Math.log10(LONGEST_BAR * pixel));
    const length = power * ([5, 2].find((step) => step * power <= LONGEST_BAR * pixel) ?? 1);
    element('scale').style.width = `${length / pixel}px`;
    element('scale').textContent = stage.bounds.isEmpty() ? '' : this.lengthText(length, 1);
    const own = surface && this.ownPlace(surface);
    const decimals = MathUtils.clamp(1 - Math.floor(Math.log10(pixel)), 0, 9);
    element('place').textContent = !own
      ? ''
      : this.units.isOnGlobe
        ? onGlobe(own)
        : own
            .toArray()
            .map((value) => value.toFixed(decimals))
            .join(', ');
  }
}
