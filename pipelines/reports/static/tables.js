// Sorts a table by a column, and saves it as CSV.
(() => {
  const plain = (cell) => cell.textContent.replaceAll("\u00a0", " ").trim();
  const DAY = /^\d{4}-\d\d-\d\d$|^(\d\d? )?[A-Z][a-z]{2} \d{4}$/;
  const FIGURE = /^([+−]?[\d,]+(?:\.\d+)?)(?: (\D*))?$/;
  const digits = (text) => text.replace("−", "-").replace(/[,+≈ ]/g, "");
  const unknown = (text) => text === "" || text === "–";
  const button = (textContent, onclick, more) => Object.assign(document.createElement("button"), { textContent, onclick }, more);

  function sort(table, head) {
    const numeric = head.classList.contains("n");
    const down = head.ariaSort ? head.ariaSort === "ascending" : numeric;
    for (const other of head.parentNode.cells) other.ariaSort = null;
    head.ariaSort = down ? "descending" : "ascending";
    const rows = [...table.tBodies[0].rows].map((row) => ({ row, text: plain(row.cells[head.cellIndex]) }));
    const dates = rows.every(({ text }) => unknown(text) || DAY.test(text));
    const ranks = rows.every(({ text }) => ["high", "medium", "low"].includes(text));
    const value = (text) => (dates ? Date.parse(text) : ranks ? "hml".indexOf(text[0]) : parseFloat(digits(text)));
    const order = (a, b) => (dates || ranks || numeric ? value(a) - value(b) : a.localeCompare(b, "en", { numeric: true }));
    rows.sort((a, b) => unknown(a.text) - unknown(b.text) || (down ? -1 : 1) * order(a.text, b.text) || 0);
    table.tBodies[0].append(...rows.map(({ row }) => row));
  }

  // A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.
  const quoted = (text) => `"${(/^[=+\-@＝＋－＠]/.test(text) ? "'" : "") + text.replaceAll('"', '""')}"`;

  // Figures of one unit become plain numbers, and the unit goes into the heading.
  function column(table, head) {
    const texts = [...table.tBodies[0].rows].map((row) => plain(row.cells[head.cellIndex]));
    const figures = texts.filter((text) => !unknown(text) && text !== "unknown").map((text) => FIGURE.exec(text));
    const units = new Set(figures.map((figure) => figure?.[2]));
    if (!head.classList.contains("n") || figures.includes(null) || units.size > 1) return [plain(head), ...texts].map(quoted);
    const [unit] = units;
    return [quoted(plain(head) + (unit ? ` (${unit})` : "")), ...texts.map((text) => digits(FIGURE.exec(text)?.[1] ?? ""))];
  }

  function save(table, title) {
    const columns = [...table.tHead.rows[0].cells].filter(plain).map((head) => column(table, head));
    const lines = columns[0].map((_, i) => columns.map((cells) => cells[i]).join(",") + "\r\n");
    // The byte order mark tells Excel that this is UTF-8.
    const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
    const download = `${plain(document.querySelector("h1"))} - ${title}.csv`.replace(/[\\/:*?"<>|]/g, "_");
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  for (const table of document.querySelectorAll("figure table")) {
    const title = table.closest("figure").querySelector("h3");
    title.before(button("Save as CSV", () => save(table, plain(title)), { className: "save" }));
    if (!table.classList.contains("data") || table.tBodies[0].rows.length < 2) continue;
    for (const head of table.tHead.rows[0].cells) head.replaceChildren(button(head.textContent, () => sort(table, head), { title: "Sort" }));
  }
})();
