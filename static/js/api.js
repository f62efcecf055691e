/** Calls to the REST API, as the signed-in user. */

/** A refusal or failure, with a message fit to show. `status` is 0 where the server was not reached. */
export class ApiError extends Error {
  constructor(message, status, body = null) {
    super(message);
    this.status = status;
    this.body = body;
  }
}

/** Read it on every call: signing in again, in any tab, changes it. */
export function csrfToken() {
  return document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
}

/**
 * `fetch` with the CSRF token, throwing an ApiError for anything but success.
 * @param {string} url
 * @param {RequestInit} [init]
 */
export async function request(url, init = {}) {
  let response;
  try {
    response = await fetch(url, { ...init, headers: { "X-CSRFToken": csrfToken(), ...init.headers } });
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new ApiError("The server cannot be reached. Check the connection and try again.", 0);
  }
  if (response.ok) return response;
  const body = await response.json().catch(() => null);
  throw new ApiError(describe(response.status, body), response.status, body);
}

/**
 * Send JSON and get JSON.
 * @param {string} method
 * @param {string} url
 * @param {unknown} [body]
 * @param {RequestInit} [init]
 */
export async function api(method, url, body, init = {}) {
  const response = await request(url, {
    method,
    headers: { "Content-Type": "application/json" },
    body: body === undefined ? undefined : JSON.stringify(body),
    ...init,
  });
  return response.status === 204 ? null : response.json();
}

function describe(status, body) {
  if (status === 401) return "You have been signed out. Sign in again in another tab, then try again.";
  return body?.detail ?? `The server answered with error ${status}. Try again.`;
}
