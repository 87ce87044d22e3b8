// Shows the view that the URL names.
import {showBrowse} from "./browse.js";
import {byId, fill, html, messageOf} from "./dom.js";
import {showQuery} from "./query.js";
import {showResource} from "./resource.js";
import {currentRoute} from "./route.js";
import {loadSettings, site} from "./site.js";
import {showStructure} from "./structure.js";
import {counted} from "./widgets.js";

/**
 * Fills its section. `signal` aborts when the user moves on, and `refresh` shows the same route again.
 * @typedef {(fields: URLSearchParams, signal: AbortSignal, refresh: () => void) => Promise<void>} View
 */

/** @type {{id: string, tab: string, show: View}[]} */
const VIEWS = [
  {id: "browse", tab: "browse", show: showBrowse},
  {id: "resource", tab: "browse", show: showResource},
  {id: "query", tab: "query", show: showQuery},
  {id: "structure", tab: "structure", show: showStructure},
];

const settingsLoaded = loadSettings().then(showDatabase);
let loading = new AbortController();

function showDatabase() {
  const {name, writable} = site.settings;
  document.title = `${name} · SAINT-DB`;
  fill(byId("database"), html("strong", {class: "term"}, name), html("span", {}, counted(site.info.triples, "triple")),
    html("span", {class: "tag"}, writable ? "writable" : "read-only"));
}

/** @param {typeof VIEWS[0]} view */
function reveal(view) {
  for (const other of VIEWS) {
    byId(other.id).hidden = other !== view;
    byId(`tab-${other.tab}`).setAttribute("aria-current", other.tab === view.tab ? "page" : "false");
  }
  byId("failure").hidden = true;
}

/**
 * The keyboard's place is lost when the link that was followed leaves the screen.
 * @param {HTMLElement} section
 */
function recoverFocus(section) {
  const heading = section.querySelector("h1");
  if (heading && document.activeElement === document.body) {
    heading.focus({preventScroll: true});
  }
}

async function showRoute() {
  loading.abort();
  loading = new AbortController();
  const {signal} = loading;
  const route = currentRoute();
  const view = VIEWS.find(({id}) => id === route.view) || VIEWS[0];
  const section = byId(view.id);
  reveal(view);
  section.setAttribute("aria-busy", "true");
  try {
    await settingsLoaded;
    await view.show(route.fields, signal, showRoute);
  } catch (error) {
    if (!signal.aborted) {
      fill(byId("failure"), messageOf(error));
      byId("failure").hidden = false;
    }
  }
  if (!signal.aborted) {
    section.setAttribute("aria-busy", "false");
  }
  return section;
}

addEventListener("hashchange", async () => {
  if (currentRoute().view === "resource") {
    scrollTo(0, 0);
  }
  recoverFocus(await showRoute());
});
addEventListener("datachange", showDatabase);
showRoute();
