import { parseJson } from "../draw/dom.js";
import { part } from "./parts.js";

const TOKEN = "lockstep-token";

/** An answer of the service that is not a result. */
export class Problem extends Error {
  /** @param {{status: number, detail: string, line?: number}} problem */
  constructor({ status, detail, line }) {
    super(detail);
    this.status = status;
    this.line = line;
  }
}

/** @type {Promise<void> | undefined} */
let asking;

/** All requests that were refused wait for one answer. */
function askForToken() {
  asking ??= new Promise((resolve) => {
    const dialog = part("login", HTMLDialogElement);
    const input = part("token", HTMLInputElement);
    part("login-hint", HTMLElement).textContent = sessionStorage.getItem(TOKEN)
      ? "That token was refused. Try again."
      : "It is the LOCKSTEP_TOKEN that the service was started with.";
    input.value = "";
    dialog.oncancel = (event) => event.preventDefault();
    part("login-form", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      // A header cannot hold anything else, and fetch would refuse to send it.
      sessionStorage.setItem(TOKEN, input.value.trim().replace(/[^ -~]/g, "?"));
      dialog.close();
      asking = undefined;
      resolve();
    };
    dialog.showModal();
  });
  return asking;
}

/**
 * @param {string} path
 * @param {object | undefined} body
 * @param {AbortSignal | undefined} signal
 * @returns {Promise<Response>}
 */
async function send(path, body, signal) {
  const token = sessionStorage.getItem(TOKEN);
  const response = await fetch(`api/${path}`, {
    method: body ? "POST" : "GET",
    headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    body: body && JSON.stringify(body),
    signal,
  }).catch((error) => {
    throw signal?.aborted ? error : new Problem({ status: 0, detail: "The service does not answer. Is it still running?" });
  });
  if (response.status === 401) {
    await askForToken();
    return send(path, body, signal);
  }
  if (!response.ok) {
    throw new Problem(await response.json().catch(() => ({ status: response.status, detail: response.statusText })));
  }
  return response;
}

/**
 * @param {string} path
 * @param {object} [body]
 * @param {AbortSignal} [signal]
 */
export async function ask(path, body, signal) {
  return parseJson(await (await send(path, body, signal)).text());
}

/**
 * Follows an answer of JSON lines to its summary.
 * @param {string} path
 * @param {object} body
 * @param {AbortSignal} signal
 * @param {(progress: {played: number, fraction: number}) => void} onProgress
 */
export async function follow(path, body, signal, onProgress) {
  const reader = (await send(path, body, signal)).body?.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const lines = (pending + chunk.value).split("\n");
    pending = lines.pop() ?? "";
    for (const message of lines.map(parseJson)) {
      if (message.problem) throw new Problem(message.problem);
      if (!message.progress) return message;
      onProgress(message.progress);
    }
  }
  throw new Problem({ status: 0, detail: "The service's answer broke off." });
}
