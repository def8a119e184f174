// A question to the server whose answer a view shows. It is asked again when it changes, fails or grows old.

import { ask } from './feed.js';
import { isUtc } from './timezone.js';

const RETRY_MS = 3000;
const LEAST_PAUSE_MS = 2000;

export class Query {
  #key; #version; #isWaiting; #hasFailed;
  #askedAtMs = -Infinity;

  /** The listener gets the answer; or null and the cause; or null alone while a new question waits. */
  constructor(path, listener) {
    Object.assign(this, { path, listener });
  }

  /** A new version means that the answer may have changed. Without a question, nothing is asked. */
  update(question, version) {
    // Its view is made anew for another time zone.
    const key = JSON.stringify([question, isUtc()]);
    const isNew = key !== this.#key;
    const pauseMs = this.#hasFailed ? RETRY_MS : version === this.#version ? Infinity : LEAST_PAUSE_MS;
    if (!isNew && (!question || this.#isWaiting || performance.now() - this.#askedAtMs < pauseMs)) return;
    this.#key = key;
    this.#version = version;
    this.#isWaiting = true;
    if (isNew) this.listener(null);
    if (!question) return;
    const take = (answer, cause) => {
      if (key !== this.#key) return;
      this.#isWaiting = false;
      this.#hasFailed = !answer;
      this.#askedAtMs = performance.now();
      this.listener(answer, cause);
    };
    ask(this.path, question).then(take, failure => take(null, failure.message));
  }
}
