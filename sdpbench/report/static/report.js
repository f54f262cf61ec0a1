// Makes every table sortable and filterable. The pages are complete without it.
"use strict";

const collator = new Intl.Collator("en", { numeric: true });

// A cell sorts as a number if it has one, else as text; null stands for an empty cell.
function sortKey(cell) {
  const value = cell.dataset.value;
  if (value === undefined) return cell.textContent.trim();
  return value === "" ? null : Number(value.replace("inf", "Infinity"));
}

// Numbers come first, then text, then empty cells, whatever the direction.
function compare(a, b, sign) {
  const group = (key) => (key === null ? 2 : typeof key === "string" ? 1 : 0);
  if (group(a) !== group(b) || a === null) return group(a) - group(b);
  return sign * (typeof a === "string" ? collator.compare(a, b) : (a > b) - (a < b));
}

function sortBy(table, heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const keyed = [...table.tBodies[0].rows].map((row) => [sortKey(row.cells[heading.cellIndex]), row]);
  keyed.sort(([a], [b]) => compare(a, b, sign));
  for (const [, row] of keyed) table.tBodies[0].append(row);
}

function addSorting(table) {
  for (const heading of table.tHead.rows[0].cells) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => sortBy(table, heading));
  }
}

// Keeps the rows that hold every word typed.
function addFilter(figure, table) {
  const text = (row) => [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
  const rows = [...table.tBodies[0].rows].map((row) => [text(row), row]);
  const input = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter" });
  const status = document.createElement("output");
  input.setAttribute("aria-label", "Filter the rows");
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
    for (const [content, row] of rows) row.hidden = !words.every((word) => content.includes(word));
    const shown = rows.filter(([, row]) => !row.hidden).length;
    status.textContent = `${shown} of ${rows.length}`;
    status.hidden = words.length === 0;
  });
  status.hidden = true;
  figure.querySelector(".downloads").before(status, input);
}

const FILTER_FROM_ROWS = 6;

for (const figure of document.querySelectorAll("figure.table")) {
  const table = figure.querySelector("table");
  addSorting(table);
  if (table.tBodies[0].rows.length >= FILTER_FROM_ROWS) addFilter(figure, table);
}
