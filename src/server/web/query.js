// The query view: the editor, its commands and the place for the answer.
import {ask, fetchTable, update} from "./client.js";
import {byId, fill, html, inputById, messageOf} from "./dom.js";
import {createEditor} from "./editor.js";
import {forgetFacets} from "./facets.js";
import {historyView, readHistory, remember} from "./history.js";
import {planView} from "./plan.js";
import {answerHeading, resultsView} from "./results.js";
import {link} from "./route.js";
import {loadVocabulary, reloadSite, site} from "./site.js";

/** @typedef {(text: string, options: import("./client.js").Options) => Promise<import("./dom.js").Child[]>} Action */

const FIRST_QUERY = `# The most used properties
SELECT ?property (COUNT(*) AS ?uses)
WHERE { ?subject ?property ?object }
GROUP BY ?property
ORDER BY DESC(?uses)
LIMIT 100`;

const {editor, markError, clearError} = createEditor(byId("editor"), {run, explain});
let running = new AbortController();
let isSetUp = false;

/**
 * The first keyword after the prologue, in capitals.
 * @param {string} text
 */
function formOf(text) {
  const bare = text.replace(/<[^\s<>]*>|#.*/g, " ").replace(/\bPREFIX\s+[^\s:]*:|\bBASE\b/gi, " ");
  return (bare.match(/[a-z]+/i) || [""])[0].toUpperCase();
}

/** @param {string} text */
function isUpdate(text) {
  return /^(INSERT|DELETE|WITH|LOAD|CLEAR|DROP|CREATE|ADD|MOVE|COPY)$/.test(formOf(text));
}

/** @type {Action} */
async function answerView(text, options) {
  const started = performance.now();
  const elapsed = () => Math.ceil(performance.now() - started);
  if (isUpdate(text)) {
    await update(text, {...options, token: inputById("token").value});
    const heading = answerHeading("The update is done", elapsed());
    forgetFacets();
    await reloadSite();
    dispatchEvent(new Event("datachange"));
    return [heading];
  }
  if (formOf(text) === "ASK") {
    return [answerHeading(`The answer is ${await ask(text, options)}`, elapsed())];
  }
  const table = await fetchTable(text, options);
  return resultsView(table, {...options.fields, query: text}, formOf(text) !== "SELECT", elapsed());
}

function linkToQuery() {
  return link("query", {text: editor.getValue(), union: inputById("union").checked && "true"});
}

/** @param {boolean} isBusy */
function showBusy(isBusy) {
  byId("answer").setAttribute("aria-busy", String(isBusy));
  byId("stop").hidden = !isBusy;
}

/** @param {Action} action */
async function perform(action) {
  running.abort();
  const own = new AbortController();
  running = own;
  const text = editor.getValue();
  clearError();
  remember(text);
  history.replaceState(null, "", linkToQuery());
  showBusy(true);
  const fields = {"union-graph": String(inputById("union").checked)};
  const content = await action(text, {fields, signal: own.signal}).catch((error) => {
    if (own.signal.aborted) {
      return [html("p", {class: "notice card", role: "status"}, "Stopped.")];
    }
    if (editor.getValue() === text) {
      markError(messageOf(error));
    }
    return [html("pre", {class: "error", role: "alert"}, messageOf(error))];
  });
  if (running === own) {
    fill(byId("answer"), ...content);
    showBusy(false);
  }
}

function run() {
  perform(answerView);
}

function explain() {
  perform((text, options) =>
    (isUpdate(text) ? Promise.reject(new Error("Only a query can be explained.")) : planView(text, options)));
}

async function share() {
  const field = inputById("share-link");
  field.value = new URL(linkToQuery(), location.href).href;
  byId("shared").hidden = false;
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
    fill(byId("share-note"), "Copied.");
  } catch {
    fill(byId("share-note"), "Copy it from here.");
  }
}

/** @param {boolean} isShown */
function showHistory(isShown) {
  byId("history").hidden = !isShown;
  byId("show-history").setAttribute("aria-expanded", String(isShown));
  const close = () => {
    showHistory(false);
    editor.focus();
  };
  /** @param {string} text */
  const pick = (text) => {
    editor.setValue(text);
    close();
  };
  fill(byId("history"), ...(isShown ? historyView(pick, close) : []));
}

function setUp() {
  const [latest] = readHistory();
  editor.setValue(latest ? latest.text : FIRST_QUERY);
  inputById("union").checked = site.settings.union_graph || site.browsesUnion;
  byId("token").hidden = !site.settings.token;
  isSetUp = true;
}

/**
 * A link runs its query at once, but never an update: that takes a press of Run.
 * @type {import("./main.js").View}
 */
export async function showQuery(fields) {
  if (!isSetUp) {
    setUp();
  }
  byId("union-label").hidden = site.info.graphs === 0;
  editor.refresh();
  const text = fields.get("text");
  await loadVocabulary();
  if (text === null) {
    return;
  }
  editor.setValue(text);
  inputById("union").checked = fields.has("union");
  if (isUpdate(text)) {
    fill(byId("answer"), html("p", {class: "notice card"}, "This link holds an update. Read it before you run it."));
  } else {
    run();
  }
}

byId("run").addEventListener("click", run);
byId("explain").addEventListener("click", explain);
byId("stop").addEventListener("click", () => running.abort());
byId("share").addEventListener("click", share);
byId("show-history").addEventListener("click", () => showHistory(byId("history").hidden));
editor.on("change", () => {
  byId("shared").hidden = true;
});
