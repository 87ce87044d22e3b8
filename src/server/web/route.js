// The state of a view lives in the URL's fragment, as "#view?name=value", so every state has a link.

/**
 * @param {string} view
 * @param {Record<string, string | string[] | false | undefined>} fields Empty ones are left out.
 */
export function link(view, fields = {}) {
  const pairs = Object.entries(fields).flatMap(([name, values]) => [values || []].flat().map((value) => [name, value]));
  return pairs.length ? `#${view}?${new URLSearchParams(pairs)}` : `#${view}`;
}

export function currentRoute() {
  const [view, ...rest] = location.hash.slice(1).split("?");
  return {view, fields: new URLSearchParams(rest.join("?"))};
}

/** @param {string} target made by link() */
export function go(target) {
  location.hash = target;
}
