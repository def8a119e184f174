// A map's tiles. Where one fails, a coarser one or the grid shows, and it is tried again later.

import { svg } from './dom.js';

const TILE_PIXELS = 256;
const MAX_ZOOM = 19;
const MOST_TILES = 64;
const MOST_COARSER = 5;
const PATIENCE_MS = 8000;
const RETRY_MS = 15_000;

// For each of the two maps. Tiles from the page's own host must leave some of the browser's six connections free.
const mostLoading = href => new URL(href).origin === location.origin ? 1 : 8;

export class Tiles {
  layer = svg('g', { class: 'tiles' });
  #tiles = new Map();
  #redraw;

  draw(template, view, toPixels) {
    this.#redraw = () => this.draw(template, view, toPixels);
    const wanted = new Map();
    for (let [zoom, column, row] of template ? cellsIn(view, toPixels) : []) {
      for (const least = Math.max(0, zoom - MOST_COARSER); zoom >= least; zoom--, column >>= 1, row >>= 1) {
        const key = `${template} ${zoom}/${column}/${row}`;
        wanted.set(key, wanted.get(key) ?? this.#tiles.get(key) ?? makeTile(template, zoom, column, row));
        if (!wanted.get(key).hasFailed) break;
      }
    }

    for (const [key, tile] of this.#tiles) if (!wanted.has(key)) cancel(tile);
    this.#tiles = wanted;
    const tiles = [...wanted.values()].sort((a, b) => a.zoom - b.zoom);
    tiles.forEach((tile, at) => {
      const size = view.worldPixels / 2 ** tile.zoom;
      const [x, y] = toPixels({ x: tile.column / 2 ** tile.zoom, y: tile.row / 2 ** tile.zoom });
      const box = { x, y, width: size + 0.5, height: size + 0.5 };
      for (const [name, value] of Object.entries(box)) tile.image.setAttribute(name, value);
      if (this.layer.children[at] !== tile.image) this.layer.insertBefore(tile.image, this.layer.children[at] ?? null);
    });
    for (const tile of tiles.filter(tile => tile.state === 'waiting')) {
      if (tiles.filter(other => other.state === 'loading').length < mostLoading(tile.href)) this.#load(tile);
    }
  }

  #load(tile) {
    const become = (state, waitMs, next) => {
      clearTimeout(tile.timer);
      tile.state = state;
      tile.timer = next && setTimeout(next, waitMs);
      tile.image.classList.toggle('absent', state !== 'loaded');
      if (state !== 'loading') this.#redraw();
    };
    const fail = () => {
      tile.hasFailed = true;
      tile.image.onload = tile.image.onerror = null;
      tile.image.removeAttribute('href');
      become('failed', RETRY_MS, () => become('waiting'));
    };
    tile.image.onerror = fail;
    tile.image.onload = () => {
      tile.hasFailed = false;
      become('loaded');
    };
    become('loading', PATIENCE_MS, fail);
    tile.image.setAttribute('href', tile.href);
  }
}

function cancel({ image, timer }) {
  clearTimeout(timer);
  image.onload = image.onerror = null;
  image.removeAttribute('href');
  image.remove();
}

function makeTile(template, zoom, column, row) {
  const across = 2 ** zoom;
  const parts = { z: zoom, x: (column % across + across) % across, y: row, r: devicePixelRatio > 1 ? '@2x' : '' };
  const href = template.replace(/\{([zxyr])\}/g, (_, name) => parts[name]);
  return { zoom, column, row, href, state: 'waiting', image: svg('image', { class: 'absent' }) };
}

function cellsIn({ width, height, worldPixels }, toPixels) {
  const zoom = Math.max(0, Math.min(Math.round(Math.log2(worldPixels / TILE_PIXELS)), MAX_ZOOM));
  const size = worldPixels / 2 ** zoom;
  const [left, top] = toPixels({ x: 0, y: 0 });
  const cells = [];
  for (let row = Math.max(0, Math.floor(-top / size)); row < 2 ** zoom && top + row * size < height; row++) {
    for (let column = Math.floor(-left / size); left + column * size < width && cells.length < MOST_TILES; column++) {
      cells.push([zoom, column, row]);
    }
  }

  return cells;
}
