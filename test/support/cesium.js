// Shows a tileset in CesiumJS, from a plain static server and with no other network.

import { createReadStream, existsSync, mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { CHROMIUM, launch, visit } from './browser.js';
import { need } from './run.js';

const TYPES = { '.js': 'text/javascript', '.wasm': 'application/wasm', '.json': 'application/json' };
const PAGE = `<!doctype html><link rel="icon" href="data:,"><script src="/cesium/Cesium.js"></script>
<style>html, body, div, canvas { width: 100%; height: 100%; margin: 0 }</style><div id="globe"></div>`;

async function serve(folders) {
  const server = createServer((request, response) => {
    const [, folder, ...rest] = new URL(request.url, 'http://localhost').pathname.split('/');
    if (!folder) return response.setHeader('content-type', 'text/html').end(PAGE);
    const path = join(folders[folder], ...rest.map(decodeURIComponent));
    if (!existsSync(path)) return response.writeHead(404).end();
    createReadStream(path).pipe(response.setHeader('content-type', TYPES[extname(path)] ?? 'application/octet-stream'));
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

/** Runs in the page. It looks straight down on the tileset, without a globe or a sky. */
async function openTileset() {
  const { Cesium } = window;
  const { scene, camera } = new Cesium.CesiumWidget('globe', {
    ...{ baseLayer: false, globe: false, skyBox: false, skyAtmosphere: false, msaaSamples: 1 },
    useDefaultRenderLoop: false,
    creditContainer: document.createElement('div'),
    contextOptions: { webgl: { preserveDrawingBuffer: true } },
  });
  scene.rethrowRenderErrors = true;
  scene.backgroundColor = Cesium.Color.MAGENTA;
  const tileset = scene.primitives.add(await Cesium.Cesium3DTileset.fromUrl('/tiles/tileset.json'));
  tileset.tileFailed.addEventListener(({ url, message }) => console.error(`${url}: ${message}`));
  const { center, radius } = tileset.boundingSphere;
  camera.lookAt(center, new Cesium.HeadingPitchRange(0, -Math.PI / 2, 2.5 * radius));
  scene.light = new Cesium.DirectionalLight({ direction: camera.directionWC.clone() });

  async function draw() {
    for (let quiet = 0; quiet < 3; quiet = tileset.tilesLoaded ? quiet + 1 : 0) {
      scene.initializeFrame();
      scene.render();
      await new Promise(requestAnimationFrame);
    }
  }
  Object.assign(window, { scene, tileset, draw });
  await draw();
}

/** Runs in the page. */
function coverageAndColour() {
  const { canvas } = window.scene;
  const context = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
  context.drawImage(canvas, 0, 0);
  const { data } = context.getImageData(0, 0, canvas.width, canvas.height);
  const sums = [0, 0, 0];
  let covered = 0;
  for (let at = 0; at < data.length; at += 4) {
    if (data[at] > 250 && data[at + 1] < 5 && data[at + 2] > 250) continue;
    covered++;
    for (const part of [0, 1, 2]) sums[part] += data[at + part];
  }
  return { covered: (4 * covered) / data.length, colour: sums.map((sum) => sum / covered) };
}

/** Runs in the page. */
function pickOn([longitude, latitude, height]) {
  const { Cesium, scene } = window;
  const pixel = scene.cartesianToCanvasCoordinates(Cesium.Cartesian3.fromDegrees(longitude, latitude, height));
  // Picking takes in the pixels around, so beside a rim it finds a feature where there is no position.
  const position = scene.pickPosition(pixel);
  const picked = position && scene.pick(pixel);
  const isFeature = picked instanceof Cesium.Cesium3DTileFeature;
  return {
    layer: isFeature ? picked.getProperty('layer') : undefined,
    class: isFeature ? picked.getProperty('class') : undefined,
    id: isFeature ? picked.getProperty('id') : undefined,
    ownHeight: isFeature ? picked.getProperty('height') : undefined,
    height: picked && Cesium.Cartographic.fromCartesian(position).height,
  };
}

/** `folder` holds a tileset.json. HERMESH_SHOTS names a folder for screenshots. */
export async function inCesium(context, folder) {
  const cesium = need(context, process.env.HERMESH_CESIUM, "set HERMESH_CESIUM to the cesium package's Build/Cesium");
  need(context, CHROMIUM, 'put chromium on the PATH');
  const url = await serve({ cesium, tiles: folder });
  const browser = await launch();
  onTestFinished(() => browser.close());
  const { page, errors } = await visit(browser, url, { width: 480, height: 480 });
  await page.route(
    (asked) => asked.protocol.startsWith('http') && !asked.href.startsWith(url),
    (route) => errors.push(`It asked for ${route.request().url()}`) && route.abort(),
  );
  await page.evaluate(openTileset);
  return {
    errors,
    /** What is seen of a longitude, a latitude and a height: its feature's properties, and its own height. */
    pick: (place) => page.evaluate(pickOn, place),
    style: (style) =>
      page.evaluate((given) => {
        window.tileset.style = new window.Cesium.Cesium3DTileStyle(given);
        return window.draw();
      }, style),
    async look(name) {
      if (process.env.HERMESH_SHOTS) {
        mkdirSync(process.env.HERMESH_SHOTS, { recursive: true });
        await page.screenshot({ path: join(process.env.HERMESH_SHOTS, `${name}.png`) });
      }
      return page.evaluate(coverageAndColour);
    },
  };
}
