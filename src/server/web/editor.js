// The SPARQL editor, on CodeMirror.
import {complete} from "./completion.js";
import {html} from "./dom.js";

/** @param {import("codemirror").Editor} editor */
function showCompletions(editor) {
  editor.showHint({hint: complete, completeSingle: false, closeCharacters: /[\s()[\]{};>,]/});
}

/**
 * @param {HTMLElement} parent
 * @param {{run: () => void, explain: () => void}} commands
 */
export function createEditor(parent, {run, explain}) {
  const editor = CodeMirror(parent, {
    mode: "application/sparql-query",
    lineNumbers: true,
    lineWrapping: true,
    matchBrackets: true,
    screenReaderLabel: "SPARQL query",
    extraKeys: {
      "Ctrl-Enter": run,
      "Cmd-Enter": run,
      "Shift-Ctrl-Enter": explain,
      "Shift-Cmd-Enter": explain,
      "Ctrl-Space": showCompletions,
      // Tab moves on to the next control, so that the keyboard is never trapped here.
      "Tab": false,
      "Shift-Tab": false,
    },
  });

  /** @type {{clear: () => void}[]} */
  let marks = [];
  function clearError() {
    marks.forEach((mark) => mark.clear());
    marks = [];
  }

  /**
   * Shows a message of the form "query:LINE:COLUMN: what is wrong" at its place. Columns count code points.
   * @param {string} message
   */
  function markError(message) {
    const match = message.match(/^(?:query|update):(\d+):(\d+): (.*)/);
    if (!match) {
      return;
    }
    const line = Math.min(Number(match[1]) - 1, editor.lastLine());
    const text = editor.getLine(line);
    const before = Array.from(text).slice(0, Number(match[2]) - 1).join("");
    const start = Math.min(before.length, Math.max(text.length - 1, 0));
    const [word] = text.slice(start).match(/^.\S*/) || [""];
    marks = [
      editor.markText({line, ch: start}, {line, ch: start + word.length}, {className: "error-mark"}),
      editor.addLineWidget(line, html("div", {class: "error-note"}, match[3])),
    ];
    editor.scrollIntoView({line, ch: start});
  }

  editor.on("change", clearError);
  editor.on("inputRead", (_, change) => {
    const token = editor.getTokenTypeAt(editor.getCursor()) || "";
    if (change.text.join("") === ":" && !/string|comment/.test(token)) {
      showCompletions(editor);
    }
  });
  return {editor, markError, clearError};
}
