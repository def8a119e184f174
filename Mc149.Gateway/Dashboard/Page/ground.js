// What lies under and around a map: a grid, the tiles if there are any, the scale and the credit.

import { svg } from './dom.js';
import { metres } from './format.js';
import { path, roundStep, text } from './plot.js';
import { Tiles } from './tiles.js';
import { worldMetres } from './viewport.js';

export class Ground {
  #grid = svg('g');
  #tiles = new Tiles();
  layer = svg('g', {}, this.#grid, this.#tiles.layer);
  legend = svg('g', { class: 'legend' });

  draw(view, toPixels, { tiles, tilesCredit } = {}) {
    const { width, height, worldPixels, centre } = view;
    const pixelsPerMetre = worldPixels / worldMetres(centre.y);
    const barMetres = roundStep(110 / pixelsPerMetre);
    const barPixels = barMetres * pixelsPerMetre;

    // The grid hangs on a spot near the middle. On the world's corner, it would slide as latitude changes the scale.
    const anchor = { x: Math.round(centre.x * 4096) / 4096, y: Math.round(centre.y * 4096) / 4096 };
    this.#grid.replaceChildren(grid(width, height, toPixels(anchor), barPixels));
    this.#tiles.draw(tiles, view, toPixels);
    this.legend.replaceChildren(
      path('rule', `M16 ${height - 21}v5h${barPixels}v-5`),
      text(16 + barPixels / 2, height - 23, 'middle strong haloed scale', metres(barMetres)),
      text(width - 10, height - 8, 'end small haloed', tiles ? tilesCredit ?? '' : ''));
  }
}

function grid(width, height, [x, y], stepPixels) {
  const stops = (start, size) =>
    Array.from({ length: Math.ceil(size / stepPixels) + 2 }, (_, index) => start % stepPixels + index * stepPixels);
  const uprights = stops(x, width).map(across => `M${across} 0V${height}`);
  const levels = stops(y, height).map(down => `M0 ${down}H${width}`);
  return path('grid', [...uprights, ...levels].join(''));
}
