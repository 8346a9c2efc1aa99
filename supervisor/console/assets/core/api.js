// Calls to the supervisor.

const TOKEN = "lineshaft.token";
/** Longer than the supervisor waits for a node or its disk. */
const PATIENCE = 30_000;

/** The supervisor said no. */
class Refusal extends Error {
  /** @param {string} why @param {number} status */
  constructor(why, status) {
    super(why);
    this.status = status;
  }
}

/** The token lasts as long as the tab. @param {string | null} token */
export function keepToken(token) {
  if (token === null) sessionStorage.removeItem(TOKEN);
  else sessionStorage.setItem(TOKEN, token);
}

/** @param {string} name @param {unknown} body @returns {Promise<any>} */
export async function call(name, body = {}, patience = PATIENCE) {
  const token = sessionStorage.getItem(TOKEN);
  const response = await fetch(`api/${name}`, {
    method: "POST",
    headers: { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(patience),
  });
  if (response.ok) return response.json();
  const isJson = response.headers.get("content-type") === "application/json";
  throw new Refusal(isJson ? (await response.json()).refusal : await response.text(), response.status);
}

/** A failed call in words. @param {unknown} error */
export function explain(error) {
  return error instanceof Refusal ? error.message : "The supervisor did not answer. Check whether this took effect.";
}

/** @param {unknown} error */
export const isUnknownToken = (error) => error instanceof Refusal && error.status === 401;
