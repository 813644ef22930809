// The controls and read-outs. Text from files is only ever set as text.

import { counted } from '../../core/wording.js';
import { COLOURINGS, material } from './material.js';
import { type Layer, meshesIn, type Stage } from './stage.js';

const LONGEST_BAR = 180;

function element<Kind extends HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function showName(name: string): void {
  element('name').textContent = name;
  document.title = `${name} · hermesh`;
}

export function showFailure(error: unknown): void {
  document.body.dataset.state = 'failed';
  element('message').textContent = error instanceof Error ? error.message : String(error);
}

export function clearFailure(): void {
  if (document.body.dataset.state === 'failed') document.body.dataset.state = 'loading';
}

export function showActivity(isLoading: boolean): void {
  const state = isLoading ? 'loading' : 'ready';
  if (document.body.dataset.state === 'failed') return;
  document.body.dataset.state = state;
  const text = isLoading ? 'Loading…' : '';
  if (element('message').textContent !== text) element('message').textContent = text;
}

let isColourChosen = false;

function colourBy(stage: Stage, colouring: string): void {
  element<HTMLSelectElement>('colour').value = colouring;
  if (material.uniforms.colouring.value === COLOURINGS.indexOf(colouring)) return;
  material.uniforms.colouring.value = COLOURINGS.indexOf(colouring);
  stage.redraw();
}

export function connectControls(stage: Stage): void {
  const [colour, wireframe] = [element<HTMLSelectElement>('colour'), element<HTMLInputElement>('wireframe')];
  colour.addEventListener('change', () => {
    isColourChosen = true;
    colourBy(stage, colour.value);
  });
  wireframe.checked = false;
  wireframe.addEventListener('change', () => {
    material.wireframe = wireframe.checked;
    material.uniforms.isLit.value = !wireframe.checked;
    stage.redraw();
  });
  element('fit').addEventListener('click', () => stage.fit());
}

function showScale({ lengthOfPixel }: Stage, inMetres: boolean): void {
  const power = 10 ** Math.floor(Math.log10(LONGEST_BAR * lengthOfPixel));
  const length = power * ([5, 2].find((step) => step * power <= LONGEST_BAR * lengthOfPixel) ?? 1);
  element('scale').style.width = `${length / lengthOfPixel}px`;
  element('scale').textContent = `${Number(length.toPrecision(1))} ${inMetres ? 'm' : length === 1 ? 'unit' : 'units'}`;
}

export function showReadOuts(stage: Stage, layer: Layer): void {
  const shapes = meshesIn(stage.scene).map(({ geometry }) => geometry);
  const triangles = shapes.reduce((sum, { index, attributes }) => sum + (index ?? attributes.position).count / 3, 0);
  const vertices = shapes.reduce((sum, { attributes }) => sum + attributes.position.count, 0);
  const counts = [
    counted(triangles, 'triangle'),
    ...(shapes.every(({ index }) => index) ? [counted(vertices, 'vertex', 'vertices')] : []),
    ...(layer.counts?.() ?? []).map(([count, noun]) => counted(count, noun)),
  ];
  element('counts').textContent = counts.join(' · ');
  showScale(stage, layer.inMetres);

  const has = (name: string): boolean => shapes.some(({ attributes }) => name in attributes);
  element<HTMLSelectElement>('colour').options[COLOURINGS.indexOf('confidence')].disabled = !has('_confidence');
  if (!isColourChosen && shapes.length > 0) colourBy(stage, has('color') ? 'scan' : 'height');
}
