// The controls, the counts and the legend.

import { Color, type Mesh, type ShaderMaterial, Vector3 } from 'three';
import { counted } from '../../core/wording.js';
import { CLASSES, COLOURINGS, layerOfClass, RAMPS, settings } from './material.js';
import type { Ruler } from './ruler.js';
import { type Content, meshesIn, type Stage } from './stage.js';
import { element } from './status.js';

type Colouring = (typeof COLOURINGS)[number];

/** The share of the vertices whose deviation is within the ramp. */
const WITHIN_RAMP = 0.95;
const MOST_SAMPLED = 2000;

function linear(colour: string): Vector3 {
  return new Vector3().setFromColor(new Color(colour));
}

function sampleOf({ geometry }: Mesh, name: string): number[] {
  const values = geometry.attributes[name];
  const count = Math.min(values?.count ?? 0, MOST_SAMPLED);
  return Array.from({ length: count }, (_, at) => values.getX(Math.floor((at * values.count) / count)));
}

function upOf(axis: string): Vector3 {
  return new Vector3().setComponent('xyz'.indexOf(axis.slice(-1)), axis.startsWith('-') ? -1 : 1);
}

export class Panel {
  readonly #stage: Stage;
  readonly #ruler: Ruler;
  readonly #samples = new WeakMap<Mesh, Record<string, number[]>>();
  #isColourChosen = false;

  constructor(stage: Stage, ruler: Ruler, up = 'z') {
    [this.#stage, this.#ruler] = [stage, ruler];
    const on = <Kind extends HTMLElement>(id: string, act: (control: Kind) => void): void =>
      element(id).addEventListener('input', () => {
        act(element<Kind>(id));
        this.#apply();
        stage.redraw();
      });
    element<HTMLFormElement>('controls').reset();
    element<HTMLSelectElement>('up').value = up.replace('+', '');
    stage.standUp(upOf(up));
    on<HTMLSelectElement>('up', ({ value }) => stage.standUp(upOf(value)));
    on('colour', () => {
      this.#isColourChosen = true;
    });
    for (const id of ['wireframe', 'backs', 'section', 'layers']) on(id, () => {});
    element('fit').addEventListener('click', () => stage.fit());
    for (const [layer, { name, colour }] of CLASSES.entries()) {
      const box = Object.assign(document.createElement('input'), { type: 'checkbox', checked: true, name });
      const label = Object.assign(document.createElement('label'), { hidden: true });
      box.style.accentColor = colour;
      label.append(box, ` ${name}`);
      element('layers').append(label);
      settings.classColours.value[layer] = linear(colour);
    }
  }

  #valuesOf(name: string): number[] {
    return meshesIn(this.#stage.content).flatMap((mesh) => {
      const samples = this.#samples.get(mesh) ?? {};
      this.#samples.set(mesh, samples);
      samples[name] ??= name === '_classification' ? [...new Set(sampleOf(mesh, name))] : sampleOf(mesh, name);
      return samples[name];
    });
  }

  /** The ramp's ends, and what they read. */
  #rangeOf(colouring: Colouring): [low: number, high: number, texts: string[]] {
    const { min, max } = this.#stage.bounds;
    if (colouring === 'confidence') return [0, 1, ['made up', 'dense']];
    if (colouring === 'deviation') {
      const values = this.#valuesOf('_deviation').sort((a, b) => a - b);
      const high = values[Math.floor(WITHIN_RAMP * values.length)] || 1;
      return [0, high, ['0', `${this.#ruler.lengthText(high * this.#ruler.units.perLength, 2)} or more`]];
    }
    const { units } = this.#ruler;
    const isOwnUp = element<HTMLSelectElement>('up').value === 'z' && !units.isOnGlobe;
    const heights = [min, max].map((corner) =>
      isOwnUp ? this.#ruler.ownPlace(corner).z : (corner.z - min.z) * units.perLength,
    );
    return [min.z, Math.max(max.z, min.z + 1e-6), heights.map((height) => this.#ruler.lengthText(height))];
  }

  /** Returns whether the picture changes by that. */
  #apply(): boolean {
    const before = JSON.stringify(settings);
    const { min, max } = this.#stage.bounds;
    const colouring = element<HTMLSelectElement>('colour').value as Colouring;
    const share = element<HTMLInputElement>('section').valueAsNumber;
    const boxes = [...element('layers').querySelectorAll('input')];
    settings.colouring.value = COLOURINGS.indexOf(colouring);
    settings.isLit.value = !element<HTMLInputElement>('wireframe').checked;
    settings.hidesBacks.value = element<HTMLInputElement>('backs').checked;
    settings.section.value = share < 1 ? min.z + share * (max.z - min.z) : 1e30;
    settings.hidden.value = boxes.reduce((bits, { checked }, layer) => bits | (Number(!checked) << layer), 0);
    const ramp =
      colouring in RAMPS && !this.#stage.bounds.isEmpty() ? RAMPS[colouring as keyof typeof RAMPS] : undefined;
    element('legend').hidden = !ramp;
    if (ramp) {
      const [low, high, texts] = this.#rangeOf(colouring);
      settings.range.value.set(low, high);
      settings.ramp.value = ramp.map(linear);
      element('ramp').style.background = `linear-gradient(to right, ${ramp})`;
      [element('low').textContent, element('high').textContent] = texts;
    }
    return JSON.stringify(settings) !== before;
  }

  /** After each drawing, since what is shown may have changed. */
  update(content: Content): void {
    const meshes = meshesIn(this.#stage.content);
    const shapes = meshes.map(({ geometry }) => geometry);
    const triangles = shapes.reduce((sum, { index, attributes }) => sum + (index ?? attributes.position).count / 3, 0);
    const vertices = shapes.reduce((sum, { attributes }) => sum + attributes.position.count, 0);
    // What is made of tiles shows only some, or some coarsely.
    const counts = content.counts
      ? [`${counted(triangles, 'triangle')} drawn`, ...content.counts().map(([count, noun]) => counted(count, noun))]
      : [
          counted(triangles, 'triangle'),
          ...(shapes.every(({ index }) => index) ? [counted(vertices, 'vertex', 'vertices')] : []),
        ];
    element('counts').textContent = counts.join(' · ');

    const has = (name: string): boolean => shapes.some(({ attributes }) => name in attributes);
    const hasImage = meshes.some(({ material }) =>
      [material].flat().some((own) => (own as ShaderMaterial).uniforms.hasImage.value),
    );
    const colour = element<HTMLSelectElement>('colour');
    for (const [name, attribute] of Object.entries({
      confidence: '_confidence',
      deviation: '_deviation',
      layers: '_classification',
    }))
      colour.options[COLOURINGS.indexOf(name as Colouring)].disabled = !has(attribute);
    if (!this.#isColourChosen && shapes.length > 0)
      colour.value = has('color') || hasImage ? 'scan' : has('_classification') ? 'layers' : 'height';
    for (const code of this.#valuesOf('_classification'))
      (element('layers').children[layerOfClass(code)] as HTMLElement).hidden = false;
    if (this.#apply()) this.#stage.redraw();
  }
}
