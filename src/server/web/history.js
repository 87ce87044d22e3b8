// The queries that this browser has run here, kept in its local storage.
import {html} from "./dom.js";
import {shorten} from "./widgets.js";

const STORAGE_KEY = "saint-db history";
const MAX_ENTRIES = 50;
const PREVIEW_LENGTH = 160;

/** @typedef {{text: string, time: number}} Entry */

/** @returns {Entry[]} the latest first */
export function readHistory() {
  try {
    return JSON.parse(localStorage.getItem(STORAGE_KEY) || "[]");
  } catch {
    return [];
  }
}

/** @param {Entry[]} entries */
function writeHistory(entries) {
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify(entries));
  } catch {
    // Storage may be full or switched off, and a query must run all the same.
  }
}

/** @param {string} text */
export function remember(text) {
  const others = readHistory().filter((entry) => entry.text !== text);
  writeHistory([{text, time: Date.now()}, ...others].slice(0, MAX_ENTRIES));
}

/**
 * @param {(text: string) => void} pick
 * @param {() => void} close
 */
export function historyView(pick, close) {
  const entries = readHistory();
  if (entries.length === 0) {
    return [html("p", {class: "muted"}, "Queries that you run will be listed here.")];
  }
  return [
    html("ul", {}, ...entries.map(({text, time}) => html("li", {}, html("button", {onclick: () => pick(text)},
      html("code", {}, shorten(text.replace(/^\s*PREFIX.*$/gim, "").replace(/\s+/g, " ").trim(), PREVIEW_LENGTH)),
      html("time", {}, new Date(time).toLocaleString()))))),
    html("button", {class: "plain more", onclick: () => {
      writeHistory([]);
      close();
    }}, "Clear the history"),
  ];
}
